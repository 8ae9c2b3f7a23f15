/** What can stand between a person and an install. */
import type { Verb } from '../../shared/api/installs.ts';
import { ApiError, forbidden } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import { type Placed, selectInstalls, serverOf } from './records.ts';
import { whyNot } from './rules.ts';

/** `why` is a clause whose subject is the app. */
export function refusal(install: Placed, why: string, code = 'INSTALL_STATE'): ApiError {
  return new ApiError(
    409,
    install.isOpen ? 'INSTALL_BUSY' : code,
    `${install.name} on ${serverOf(install)} ${why}.`,
  );
}

/** Why no task can reach it. */
export function obstacleTo({ presentName, providedProject, project }: Placed): string | undefined {
  if (presentName === null) return 'Its server has been removed, so it can only be forgotten.';
  if (providedProject !== null) return undefined;
  return `Its server no longer provides for the project ${project}. A hub admin can change that, or it can be forgotten.`;
}

export function requireAllowed(verb: Verb, install: Placed): void {
  const obstacle = verb !== 'cancel' && obstacleTo(install);
  if (obstacle)
    throw new ApiError(409, 'SERVER_UNAVAILABLE', `${install.name} on ${serverOf(install)}: ${obstacle}`);
  const why = whyNot(verb, install, install);
  if (why) throw refusal(install, why);
}

export function requireReach(install: Placed, byHubAdmin: boolean): void {
  if (!install.adminsOnly || byHubAdmin) return;
  throw forbidden(
    `${install.name} is on a server for hub admins only, so a hub admin must both ask for this and have written its template.`,
  );
}

/** Another project's app would share its folder, its containers and its data. */
export function holdsName({ state, hasData }: Placed): boolean {
  return state !== 'removed' || hasData === 1;
}

export function nameTaken(name: string, server: string): ApiError {
  const message = `Another project has an app named ${name} on ${server}, or its data. Choose another name, with --name.`;
  return new ApiError(409, 'NAME_TAKEN', message);
}

export async function requireOwnName(db: Db, install: Placed): Promise<void> {
  const others = await selectInstalls(db)
    .where('installs.serverId', '=', install.serverId)
    .where('installs.name', '=', install.name)
    .where('installs.id', '!=', install.id)
    .execute();
  if (others.some(holdsName)) throw nameTaken(install.name, serverOf(install));
}
