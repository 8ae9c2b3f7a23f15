/** It only adds rules that allow, and removes only its own. No firewall is ever enabled, disabled or reset. */
import { portName } from '../detect/listeners.ts';
import type { Step } from '../step.ts';
import { publicPorts, webPorts } from './app-ports.ts';
import { firewalld } from './firewalls/firewalld.ts';
import { ufw } from './firewalls/ufw.ts';

const PREFIX = 'firewall:';

export const firewallStep: Step = {
  async run(context) {
    const { changes, machine, recipe } = context;
    if (!machine.isRoot) return { skipped: 'only root can change a firewall' };
    const direct = publicPorts(context);
    const ports = [...webPorts(context), ...direct];
    if (ports.length === 0) {
      await changes.shareOnly(PREFIX, []);
      return { skipped: 'the app has no public port' };
    }

    const found = [await ufw(ports, context), await firewalld(ports, context)].filter(
      (rules) => rules !== undefined,
    );
    if (found.length === 0) return { skipped: 'the server has no ufw or firewalld to add rules to' };

    const rules = found.flat();
    for (const { key, isPresent, command } of rules) await changes.share(PREFIX + key, isPresent, command);
    await changes.shareOnly(
      PREFIX,
      rules.map(({ key }) => PREFIX + key),
    );
    if (recipe.method.type === 'compose' && direct.length > 0)
      changes.note(
        `The engine publishes ${direct.map(portName).join(', ')} itself, so no rule of the firewall closes that.`,
      );
    return undefined;
  },
};
