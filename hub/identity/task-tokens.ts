import { createHmac, timingSafeEqual } from 'node:crypto';
import { HOUR } from '../../shared/units.ts';
import { ApiError, unauthorized } from '../api-error.ts';
import type { SecretBox } from '../db/secret-box.ts';

export const TASK_TOKEN_MS = HOUR;

/** `drt_TASK.EXPIRY.SIGNATURE`. Nothing is stored, so issuing one for each task costs no write. */
export class TaskTokens {
  constructor(private readonly box: SecretBox) {}

  issue(taskId: string, now = Date.now()): string {
    const claim = `drt_${taskId}.${(now + TASK_TOKEN_MS).toString(36)}`;
    return `${claim}.${sign(this.box.signingKeys('tasks')[0], claim)}`;
  }

  /** The id of its task. An older key will do, so that a rotation does not cut off running tasks. */
  verify(token: string, now = Date.now()): string {
    const [, claim, taskId, expiry, signature] = /^(drt_([\w-]+)\.(\w+))\.([\w-]{43})$/.exec(token) ?? [];
    const isSigned = (key: Buffer): boolean =>
      timingSafeEqual(Buffer.from(sign(key, claim ?? '')), Buffer.from(signature ?? ''));
    if (!taskId || !this.box.signingKeys('tasks').some(isSigned))
      throw unauthorized("This route takes a task's own token.");
    if (Number.parseInt(expiry ?? '0', 36) <= now)
      throw new ApiError(401, 'TOKEN_EXPIRED', "The task's token has expired.");
    return taskId;
  }
}

function sign(key: Buffer, claim: string): string {
  return createHmac('sha256', key).update(claim).digest('base64url');
}
