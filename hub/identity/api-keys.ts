import type { Page } from '../../shared/api/fields.ts';
import type { ApiKey, ApiKeyRequest, NewApiKey } from '../../shared/api/identity.ts';
import { DEFAULTS, LIMITS } from '../../shared/limits.ts';
import { formatDuration } from '../../shared/units.ts';
import { ApiError, invalid, notFound } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import { newId } from '../db/ids.ts';
import type { ApiKeyRow, Db } from '../db/schema.ts';
import { isoTime, toPage } from '../http/paging.ts';
import { requireProjectRight } from './authorize.ts';
import type { Caller } from './caller.ts';
import { hashToken, newToken } from './tokens.ts';

const PREFIX_LENGTH = 12;

/** A key acts for its owner, within its scopes, and never with more than the owner may do at that moment. */
export class ApiKeys {
  constructor(private readonly db: Db) {}

  async create(
    { name, scopes, project, test, ttl, expiresAt: end }: ApiKeyRequest,
    caller: Caller,
  ): Promise<NewApiKey> {
    const now = Date.now();
    const expiresAt = end ?? now + (ttl ?? DEFAULTS.apiKeyTtlMs);
    if (end !== undefined && ttl !== undefined) throw invalid('Give either ttl or expiresAt.');
    if (expiresAt <= now || expiresAt > now + LIMITS.apiKeyTtlMs) {
      throw invalid(`expiresAt must be in the future, and within ${formatDuration(LIMITS.apiKeyTtlMs)}.`);
    }
    if (project) await requireProjectRight(this.db, caller, 'read:project', project);
    const userId = caller.userId ?? null;
    const owned = await this.db
      .selectFrom('apiKeys')
      .select('id')
      .where('userId', userId ? '=' : 'is', userId)
      .execute();
    if (owned.length >= LIMITS.apiKeysPerOwner) {
      throw new ApiError(
        409,
        'TOO_MANY_KEYS',
        `You have ${owned.length} keys. Delete some, with: drover keys revoke ID --permanent`,
      );
    }
    const key = newToken(test ? 'sk_test_' : 'sk_live_');
    const row: ApiKeyRow = {
      id: newId(),
      hash: hashToken(key),
      name,
      prefix: key.slice(0, PREFIX_LENGTH),
      userId,
      scopes: JSON.stringify([...new Set(scopes ?? (test ? ['read:*', 'write:*'] : ['read:*']))]),
      project: project ?? null,
      isTest: flag(test),
      createdBy: caller.name,
      createdAt: now,
      expiresAt,
      lastUsedAt: null,
      revokedAt: null,
    };
    await this.db.insertInto('apiKeys').values(row).execute();
    return { ...present(row), key };
  }

  async list(
    caller: Caller,
    { limit, cursor }: { limit: number; cursor?: string | undefined },
  ): Promise<Page<ApiKey>> {
    const rows = await this.visibleTo(caller)
      .where('id', '>', cursor ?? '')
      .orderBy('id')
      .limit(limit + 1)
      .execute();
    return toPage(rows, limit, ({ id }) => id, present);
  }

  async get(caller: Caller, id: string): Promise<ApiKey> {
    const row = await this.visibleTo(caller).where('id', '=', id).executeTakeFirst();
    if (!row) throw notFound(`You have no API key with the id "${id}". List them with: drover keys`);
    return present(row);
  }

  async revoke(caller: Caller, id: string, permanent: boolean): Promise<ApiKey> {
    const key = await this.get(caller, id);
    const revokedAt = key.revokedAt ? Date.parse(key.revokedAt) : Date.now();
    if (permanent) await this.db.deleteFrom('apiKeys').where('id', '=', id).execute();
    else await this.db.updateTable('apiKeys').set({ revokedAt }).where('id', '=', id).execute();
    return { ...key, revokedAt: isoTime(revokedAt) };
  }

  private visibleTo({ isAdmin, userId }: Caller) {
    const all = this.db.selectFrom('apiKeys').selectAll();
    return isAdmin ? all : all.where('userId', '=', userId ?? '');
  }
}

function present(row: ApiKeyRow): ApiKey {
  const { id, name, prefix, project, createdBy } = row;
  return {
    id,
    name,
    prefix,
    scopes: JSON.parse(row.scopes),
    project,
    createdBy,
    createdAt: isoTime(row.createdAt),
    expiresAt: isoTime(row.expiresAt),
    lastUsedAt: isoTime(row.lastUsedAt),
    revokedAt: isoTime(row.revokedAt),
  };
}
