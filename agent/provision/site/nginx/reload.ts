/** A reload reports success as soon as its signal is sent. Only a change of workers shows that nginx has taken it. */
import { shellQuote } from '../../../../shared/shell-quote.ts';
import type { Script } from '../../changes.ts';
import type { StepContext } from '../../step.ts';
import type { Nginx } from './read-nginx.ts';

const RELOAD_SECONDS = 30;

function isRunning({ pidFile }: Nginx): string {
  return `master=$(cat ${shellQuote(pidFile)} 2>/dev/null) && grep -qs 'master process' "/proc/$master/cmdline"`;
}

/** An old worker that still has connections says in its title that it is shutting down, and takes no new ones. */
function reloadScript(nginx: Nginx): string {
  return `${isRunning(nginx)} || exit 0
log=${shellQuote(nginx.errorLog)}
workers() {
  for status in $(grep -ls "^PPid:[[:space:]]*$master$" /proc/[0-9]*/status); do
    tr '\\0' ' ' 2>/dev/null <"\${status%status}cmdline" | grep -x 'nginx: worker process *' >/dev/null && echo "$status" || true
  done
}
old=$(workers)
size=0; [ ! -f "$log" ] || size=$(wc -c <"$log")
nginx -t -q
kill -HUP "$master"
deadline=$(($(date +%s) + ${RELOAD_SECONDS}))
until now=$(workers) && [ -n "$now" ] && ! echo "$now" | grep -qxF "\${old:-none}"; do
  if [ -f "$log" ] && tail -c "+$((size + 1))" "$log" | grep -F -m 1 "[emerg] $master#"; then exit 1; fi
  [ "$(date +%s)" -lt $deadline ] || { echo 'nginx has kept its old configuration. Its error log says why.'; exit 1; }
  sleep 0.1
done`;
}

export function reloadCommand(nginx: Nginx): Script {
  return { summary: 'Reload nginx', script: reloadScript(nginx) };
}

const MANAGERS = {
  systemd: {
    start:
      'systemctl start nginx || { journalctl --unit nginx --lines 10 --output cat | grep -F emerg; exit 1; }',
    stop: 'systemctl stop nginx',
    enable: 'systemctl enable nginx',
    disable: 'systemctl disable nginx',
  },
  openrc: {
    start: 'rc-service nginx start',
    stop: 'rc-service nginx stop',
    enable: 'rc-update add nginx default',
    disable: 'rc-update del nginx default || true',
  },
  // Not in the task's session, and without its marker, so that it outlives the task.
  none: {
    start: 'env -i PATH="$PATH" nginx </dev/null',
    stop: 'nginx -s quit || true',
    enable: '',
    disable: '',
  },
};

const FIND_MANAGER = `
if [ -d /run/systemd/system ] && systemctl cat nginx >/dev/null 2>&1; then
  echo systemd; [ "$(systemctl is-enabled nginx)" = disabled ] || echo enabled
elif command -v rc-service >/dev/null && rc-service --exists nginx; then
  echo openrc; if rc-update show | grep -qw nginx; then echo enabled; fi
fi`;

/** Sites that were added meanwhile need nginx too. */
const COUNT_OTHER_FILES = `nginx -T 2>/dev/null | grep '^# configuration file' | grep -vc drover-app-`;

/** Starts it if it is not running, and sees that it starts at boot. */
export async function reloadNginx(nginx: Nginx, { look, changes }: StepContext): Promise<void> {
  const { stdout } = await look(`if ${isRunning(nginx)}; then echo running; fi${FIND_MANAGER}`);
  const facts = stdout.split('\n');
  const wasRunning = nginx.isAssumed || facts.includes('running');
  const manager = MANAGERS[(['systemd', 'openrc'] as const).find((name) => facts.includes(name)) ?? 'none'];

  const count = Number((await look(COUNT_OTHER_FILES)).stdout);
  const unlessNeeded = (script: string): string =>
    `command -v nginx >/dev/null || exit 0\nif [ "$(${COUNT_OTHER_FILES})" -le ${count} ]; then ${script}; fi`;

  if (manager.enable)
    await changes.share('nginx:enabled', facts.includes('enabled'), {
      summary: 'Start nginx at boot',
      script: manager.enable,
      undo: { summary: 'No longer start nginx at boot', script: unlessNeeded(manager.disable) },
    });
  await changes.share('nginx:running', wasRunning, {
    summary: 'Start nginx',
    script: manager.start,
    undo: { summary: 'Stop nginx, unless it has got other sites', script: unlessNeeded(manager.stop) },
  });
  if (wasRunning) await changes.run(reloadCommand(nginx));
}
