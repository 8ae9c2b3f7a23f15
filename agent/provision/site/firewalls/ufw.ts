import { type Port, portName } from '../../detect/listeners.ts';
import { type Firewall, type Rule, unlessSshUses } from './firewall.ts';

/** `show added` lists the rules of an inactive ufw too. */
const READ = 'command -v ufw >/dev/null || exit 127; ufw status && ufw show added';

export const ufw: Firewall = async (ports, { look, changes }) => {
  const { exitCode, stdout, stderr } = await look(READ);
  if (exitCode === 127) return undefined;
  if (exitCode !== 0) {
    const cause = stderr.trim().split('\n')[0];
    if ((await look("grep -qi '^ENABLED=.\\?yes' /etc/ufw/ufw.conf")).exitCode === 0)
      throw new Error(`ufw is enabled, but does not work: ${cause}`);
    changes.warn(`ufw is off and does not work, so it gets no rules: ${cause}`);
    return undefined;
  }
  if (!/^Status: active/m.test(stdout))
    changes.note(
      'ufw is inactive, and stays so. The rules are for when it is enabled: allow SSH before you do that.',
    );

  const rules = [...stdout.matchAll(/^ufw (.*?)(?: comment '.*)?$/gm)].map(([, rule]) => rule as string);
  return ports.flatMap((port) => {
    const name = portName(port);
    for (const rule of rules.filter((candidate) => restricts(candidate, port)))
      changes.warn(`ufw has the rule "${rule}". It stays, and may keep visitors from port ${name}.`);
    // `ufw allow` would overwrite such a rule, whatever its action, logging and comment.
    const same = rules.find((rule) => new RegExp(`^\\w+ (log |log-all )?${name}$`).test(rule));
    return same && !same.startsWith('allow') ? [] : [allowing(port, same !== undefined)];
  });
};

function allowing(port: Port, isPresent: boolean): Rule {
  const name = portName(port);
  // With the comment, ufw deletes the rule only if nobody has made it their own since.
  const rule = `allow ${name} comment Drover`;
  return {
    key: `ufw:${name}`,
    isPresent,
    command: {
      kind: 'rule',
      summary: `Allow ${name} in ufw`,
      script: `ufw ${rule}`,
      undo: {
        summary: `Remove ufw's rule for ${name}`,
        script: `${unlessSshUses(port)}if command -v ufw >/dev/null; then ufw delete ${rule}; fi`,
      },
    },
  };
}

/** It denies, rejects or limits what comes in to that port. */
function restricts(rule: string, { port, protocol }: Port): boolean {
  const match =
    /^(?:deny|reject|limit) (?!out )(?:log\S* |.*\bto \S+ port )?([\d,:]+)(?:(?:\/| proto )(\w+))?$/.exec(
      rule,
    );
  if (!match || (match[2] ?? protocol) !== protocol) return false;
  return (match[1] as string).split(',').some((range) => {
    const [first = 0, last = first] = range.split(':').map(Number);
    return first <= port && port <= last;
  });
}
