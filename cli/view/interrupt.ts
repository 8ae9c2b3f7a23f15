import { once } from 'node:events';

export type Choice = 'cancel' | 'detach' | 'watch';

const CTRL_C = '\x03';
const KEYS: Record<string, Choice> = { c: 'cancel', d: 'detach', [CTRL_C]: 'detach' };

/** Asks what Ctrl-C meant. Where nobody can be asked, the run is left alone: stopping it cannot be undone. */
export async function askAboutInterrupt(runId: string, signal: AbortSignal): Promise<Choice> {
  const { stdin, stderr } = process;
  if (!stdin.isTTY || !stderr.isTTY) return 'detach';
  stdin.setRawMode(true).resume();
  stderr.write(
    `\nRun ${runId} is still going. [c]ancel it, [d]etach and leave it running, or keep [w]atching? `,
  );
  const [key] = await once(stdin, 'data', { signal }).catch(() => ['w']);
  stdin.setRawMode(false).pause();
  stderr.write('\n');
  return KEYS[String(key).charAt(0).toLowerCase()] ?? 'watch';
}
