import type { Finding } from '../../../shared/catalog/plan.ts';
import type { Check } from '../../../shared/catalog/template.ts';
import type { StepContext } from '../step.ts';
import { type AllContainers, publishes } from './all-containers.ts';
import { describeListener, listenersOn } from './listeners.ts';

export type Sighting = Pick<Finding, 'found' | 'details'> & Partial<Pick<Finding, 'version'>>;

interface Senses {
  look: StepContext['look'];
  containers(): Promise<AllContainers>;
}

const absent = (details: string | null = null): Sighting => ({ found: false, details });

/** The script prints where it is. */
function byScript(script: string): (value: string, senses: Senses) => Promise<Sighting> {
  return async (value, { look }) => {
    const { exitCode, stdout } = await look(script, { WANTED: value });
    return exitCode === 0 ? { found: true, details: stdout.trim() } : absent();
  };
}

export const FINDERS: Record<Check['type'], (value: string, senses: Senses) => Promise<Sighting>> = {
  command: byScript('PATH="$PATH:$HOME/.local/bin:/snap/bin"; command -v -- "$WANTED"'),

  file: byScript(`case $WANTED in "~/"*) WANTED=$HOME/\${WANTED#??} ;; esac
    [ -e "$WANTED" ] && printf %s "$WANTED"`),

  async port(value, { look, containers }) {
    const port = { port: Number(value), protocol: 'tcp' as const };
    if (!/^[1-9]\d*$/.test(value) || port.port > 65_535) return absent(`"${value}" is not a port`);
    const [listeners, all] = await Promise.all([listenersOn([port], look), containers()]);
    const container = all.containers.find((candidate) => publishes(candidate, port));
    if (container) return { found: true, details: `published by the container ${container.name}` };
    if (!listeners) return absent('this system has no /proc to tell it');
    return listeners[0] ? { found: true, details: `held by ${describeListener(listeners[0])}` } : absent();
  },

  async container(value, { containers }) {
    const all = await containers();
    const matches = all.containers.filter(({ name, image }) =>
      [name, image].some((text) => text.toLowerCase().includes(value.toLowerCase())),
    );
    // By its image first, since the app's database may be named after it too.
    const rank = ({ image, state }: (typeof matches)[number]): number =>
      2 * Number(image.toLowerCase().includes(value.toLowerCase())) + Number(state === 'running');
    const [best] = matches.sort((a, b) => rank(b) - rank(a));
    if (!best) return absent(all.faults[0]);
    const tag = /^(?!sha256:)[^@]*:([\w.-]+)(@|$)/.exec(best.image)?.[1];
    return {
      found: true,
      version: tag && tag !== 'latest' ? tag : null,
      details: `${best.name} (${best.image}), ${best.state}`,
    };
  },

  async unit(value, { look }) {
    const { exitCode, stdout } = await look(
      '[ -d /run/systemd/system ] && systemctl show --property=Id,LoadState,ActiveState -- "$WANTED"',
      { WANTED: value },
    );
    if (exitCode !== 0) return absent('systemd is not running, or does not answer');
    const property = (name: string): string | undefined => new RegExp(`^${name}=(.*)`, 'm').exec(stdout)?.[1];
    if (property('LoadState') !== 'loaded') return absent();
    return { found: true, details: `${property('Id')}, ${property('ActiveState')}` };
  },
};
