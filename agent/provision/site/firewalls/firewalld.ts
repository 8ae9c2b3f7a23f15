/** Each port is opened in the running rules and in the stored ones. A reload would drop what others have added meanwhile. */
import { shellQuote } from '../../../../shared/shell-quote.ts';
import { portName } from '../../detect/listeners.ts';
import { type Firewall, type Rule, unlessSshUses } from './firewall.ts';

const NOT_RUNNING = 252;

/** That of the interface with the default route. */
const FIND_ZONE = `
command -v firewall-cmd >/dev/null || exit 127
firewall-cmd --state >/dev/null || exit
interface=$(awk '$2 == "00000000" && $8 == "00000000" { print $1; exit }' /proc/net/route)
zone=$(firewall-cmd --get-zone-of-interface="$interface" 2>/dev/null) || zone=$(firewall-cmd --get-default-zone)
echo "$zone"`;

export const firewalld: Firewall = async (ports, { look, changes }) => {
  const { exitCode, stdout, stderr } = await look(FIND_ZONE);
  if (exitCode === 127) return undefined;
  if (exitCode !== 0) {
    const why = exitCode === NOT_RUNNING ? 'is not running' : `does not answer (${stderr.trim()})`;
    changes.warn(
      `firewalld ${why}, so it gets no rules. When it runs, open ${ports.map(portName).join(', ')} in it.`,
    );
    return undefined;
  }

  const zone = stdout.trim();
  const rules: Rule[] = [];
  for (const scope of ['running', 'stored']) {
    const inZone = `--zone=${shellQuote(zone)}`;
    const command = `firewall-cmd ${scope === 'stored' ? '--permanent ' : ''}${inZone}`;
    for (const port of ports) {
      const name = portName(port);
      const where = `the ${scope} rules of firewalld's zone ${zone}`;
      const whileStopped =
        scope === 'stored'
          ? `\nelif command -v firewall-offline-cmd >/dev/null; then firewall-offline-cmd ${inZone} --remove-port=${name}`
          : '';
      rules.push({
        key: `firewalld:${scope}:${zone}:${name}`,
        isPresent: (await look(`${command} --query-port=${name}`)).exitCode === 0,
        command: {
          kind: 'rule',
          summary: `Allow ${name} in ${where}`,
          script: `${command} --add-port=${name}`,
          undo: {
            summary: `Remove ${name} from ${where}`,
            script: `${unlessSshUses(port)}if firewall-cmd --state >/dev/null 2>&1; then ${command} --remove-port=${name}${whileStopped}\nfi`,
          },
        },
      });
    }
  }
  return rules;
};
