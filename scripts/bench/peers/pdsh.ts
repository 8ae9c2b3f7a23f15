import type { Invocation } from '../time-command.ts';
import type { SshHosts } from './ssh-hosts.ts';
import { pathOf } from './tools.ts';

/** Runs a command on all hosts at once. It prints `HOST: LINE`, and with -S fails if any host does. */
export function pdsh({ names, config }: SshHosts, command: string): Invocation {
  return {
    name: 'pdsh',
    words: [pathOf('pdsh'), '-S', '-R', 'ssh', '-f', String(names.length), '-w', names.join(), command],
    env: { PDSH_SSH_ARGS: `-F ${config} %h` },
  };
}
