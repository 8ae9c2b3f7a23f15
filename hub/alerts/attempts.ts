/** What an attempt means for its alert and for the channel. */
import { HOUR, MINUTE, SECOND } from '../../shared/units.ts';
import type { AlertRow, ChannelRow } from '../db/alert-tables.ts';
import type { Db } from '../db/schema.ts';
import { findChannel } from './channels.ts';
import { updateWaiting } from './outbox.ts';
import type { Refusal } from './send/refusal.ts';

const LONGEST_PAUSE_MS = { channel: 5 * MINUTE, message: HOUR };
const LONGEST_RETRY_AFTER_MS = 6 * HOUR;

/** From a second, doubling, and at least as long as the receiver has asked. */
export function pauseAfter(failures: number, blame: 'channel' | 'message', retryAfterMs = 0): number {
  const backOff = Math.min(SECOND * 2 ** (failures - 1), LONGEST_PAUSE_MS[blame]);
  return Math.max(backOff, Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS));
}

/** `used` is the channel as it was when the attempt began. */
export async function recordAttempt(
  tx: Db,
  alert: AlertRow,
  used: ChannelRow,
  refusal: Refusal | undefined,
  now: number,
): Promise<void> {
  const { project, name } = used;
  const attempts = alert.attempts + 1;
  const lastError = refusal?.message ?? null;
  const ofAlert = tx.updateTable('alerts').set({ attempts, lastError }).where('id', '=', alert.id);
  const ofChannel = tx
    .updateTable('alertChannels')
    .set({ lastError })
    .where((eb) => eb.and({ project, name }));
  const running = { failures: 0, pausedUntil: 0 };

  if (!refusal || refusal.blame === 'someRecipients') {
    await ofAlert.set({ state: 'sent', sentAt: now }).execute();
    if (lastError !== used.lastError || used.failures > 0) await ofChannel.set(running).execute();
    return;
  }
  const { blame, remaining, retryAfterMs } = refusal;
  if (remaining) await ofAlert.set({ toChannel: 0, alsoTo: JSON.stringify(remaining) }).execute();
  // Its settings have changed since, so the refusal says nothing about the next attempt.
  if ((await findChannel(tx, project, name))?.updatedAt !== used.updatedAt) return;

  if (blame === 'channel') {
    const failures = used.failures + 1;
    await ofAlert.execute();
    await ofChannel.set({ failures, pausedUntil: now + pauseAfter(failures, blame, retryAfterMs) }).execute();
    await updateWaiting(tx, project, name)
      .set({ state: 'failed', lastError })
      .where('giveUpAt', '<=', now)
      .execute();
  } else {
    const isOver = blame === 'final' || alert.giveUpAt <= now;
    await ofAlert
      .set(isOver ? { state: 'failed' } : { nextAt: now + pauseAfter(attempts, 'message') })
      .execute();
    await ofChannel.set(running).execute();
  }
}
