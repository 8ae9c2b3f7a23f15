import { posix } from 'node:path';
import type { StepContext } from '../../step.ts';
import { NginxConfig } from './config.ts';
import { named } from './syntax.ts';

export interface Nginx {
  config: NginxConfig;
  /** It is still to be installed, so a plan goes by what its package brings. */
  isAssumed: boolean;
  /** `directive` is `http2 on`, and `listen` the option that came before it. */
  http2: 'directive' | 'listen' | 'none';
  hasIpv6: boolean;
  pidFile: string;
  errorLog: string;
}

export class BrokenNginx extends Error {
  constructor(readonly fault: string) {
    super(`nginx's configuration fails "nginx -t" as it is, so it was left alone. Mend this first: ${fault}`);
  }
}

const FACTS = `
if grep -q . /proc/net/if_inet6 2>/dev/null; then echo has-ipv6; fi
if command -v nginx >/dev/null; then nginx -V 2>&1
elif command -v apt-get >/dev/null; then echo 'include sites-enabled/*;'
elif command -v apk >/dev/null; then echo 'include http.d/*.conf;'
elif ! command -v pacman >/dev/null; then echo 'include conf.d/*.conf;'
fi`;

export async function readNginx({ look, isPlan }: Pick<StepContext, 'look' | 'isPlan'>): Promise<Nginx> {
  const { stdout: facts } = await look(FACTS);
  const version = /version: \S*?\/(\d+)\.(\d+)\.(\d+)/.exec(facts);
  const isAssumed = !facts.includes('configure arguments');
  if (isAssumed && !isPlan) throw new Error('the server has no nginx');

  const config = isAssumed
    ? new NginxConfig(
        new Map([['/etc/nginx/nginx.conf', `http {\n${/^include .*/m.exec(facts) ?? ''}\n}\n`]]),
      )
    : await readConfig(look);

  const builtWith = (option: string): string | undefined => new RegExp(`--${option}=(\\S+)`).exec(facts)?.[1];
  const pathOf = (directive: string, option: string, usual: string): string =>
    posix.resolve(
      builtWith('prefix') ?? '/usr/local/nginx',
      named(config.directives, directive)[0]?.args[0] ?? builtWith(option) ?? usual,
    );
  const release = (version ?? []).slice(1).reduce((sum, part) => sum * 1000 + Number(part), 0);
  const hasHttp2 = isAssumed || facts.includes('--with-http_v2_module');
  return {
    config,
    isAssumed,
    http2: !hasHttp2 ? 'none' : release >= 1_025_001 ? 'directive' : 'listen',
    hasIpv6: facts.includes('has-ipv6'),
    pidFile: pathOf('pid', 'pid-path', isAssumed ? '/run/nginx.pid' : 'logs/nginx.pid'),
    errorLog: pathOf(
      'error_log',
      'error-log-path',
      isAssumed ? '/var/log/nginx/error.log' : 'logs/error.log',
    ),
  };
}

async function readConfig(look: StepContext['look']): Promise<NginxConfig> {
  const { exitCode, stdout, stderr } = await look('nginx -T');
  if (exitCode !== 0) throw new BrokenNginx(faultIn(stderr));
  return NginxConfig.fromDump(stdout);
}

/** In what `nginx -t` has printed. */
export function faultIn(output: string): string {
  return /\[emerg\] (?:\d+#\d+: )?(.*)/.exec(output)?.[1] ?? output.trim().slice(-300);
}
