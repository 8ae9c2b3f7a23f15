import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Invocation } from '../time-command.ts';
import type { SshHosts } from './ssh-hosts.ts';
import { pathOf } from './tools.ts';

/** Runs the shell module on all hosts at once. It prints `HOST | CHANGED | rc=0 | (stdout) TEXT`. */
export function ansible({ names, config, dir }: SshHosts, command: string): Invocation {
  const settings = join(dir, 'ansible.cfg');
  const lines = [
    '[defaults]',
    `forks = ${names.length}`,
    // Named, which saves it a round trip to each host to look for one.
    'interpreter_python = /usr/bin/python3',
    `remote_tmp = ${dir}/ansible-remote`,
    '[ssh_connection]',
    'pipelining = true',
    `ssh_args = -F ${config}`,
  ];
  writeFileSync(settings, `${lines.join('\n')}\n`);
  return {
    name: 'Ansible',
    words: [pathOf('ansible'), 'all', '-i', `${names.join()},`, '--one-line', '-m', 'shell', '-a', command],
    env: { ANSIBLE_CONFIG: settings },
  };
}
