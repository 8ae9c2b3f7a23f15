import type { Command, Script } from '../../changes.ts';
import type { Port } from '../../detect/listeners.ts';
import type { StepContext } from '../../step.ts';

export interface Rule {
  key: string;
  isPresent: boolean;
  command: Command & { undo: Script };
}

/** The rules that open these ports. Nothing if the server does not have this firewall. */
export type Firewall = (ports: Port[], context: StepContext) => Promise<Rule[] | undefined>;

/** The start of a script that closes a port. sshd may have been moved there since it was opened. */
export function unlessSshUses({ port, protocol }: Port): string {
  if (protocol !== 'tcp') return '';
  return `if sshd -T 2>/dev/null | grep -Eq '^(port |listenaddress .*:)${port}( |$)'; then
  echo 'sshd uses port ${port}, so it stays open.'; exit 0
fi\n`;
}
