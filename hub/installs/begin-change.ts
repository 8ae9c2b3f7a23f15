import { flag } from '../db/columns.ts';
import { newId } from '../db/ids.ts';
import type { SecretRow } from '../db/schema.ts';
import type { Desk } from './desk.ts';
import type { Intent } from './intents.ts';
import type { Errand } from './launcher.ts';
import { insertChange, insertInstall, keepChanges, updateChange, updateInstall } from './records.ts';
import { NOTHING_THERE } from './rules.ts';

/** Writes a change and its passwords, and the install if it is new. The errand must be launched in the same turn. */
export async function beginChange(
  desk: Desk,
  intent: Intent,
  stamp: Pick<SecretRow, 'updatedBy' | 'updatedAt'>,
): Promise<Errand> {
  const { db } = desk;
  const { app, install, kind, configuration, resumes } = intent;
  const { snapshot, passwords } = configuration;
  const installId = install?.id ?? newId();
  const changeId = resumes?.id ?? newId();
  const position = resumes?.position ?? (install?.depth ?? 0) + 1;
  const options = JSON.stringify(intent.options);

  const begun = { changeId, retryAt: position, hasData: flag(install?.hasData || intent.adopts) };
  if (install) await updateInstall(db, { id: installId, change: begun });
  else {
    const times = { createdAt: stamp.updatedAt, updatedAt: stamp.updatedAt };
    const row = { ...app, ...NOTHING_THERE, ...begun, ...times };
    await insertInstall(db, { ...row, id: installId, state: 'working', actionId: '' });
  }

  if (resumes) await updateChange(db, { id: changeId, change: { options } });
  else {
    await desk.snapshots.save(app.project, snapshot);
    if (install) await keepChanges(db, { installId, from: install.oldest, to: position - 1 });
    await insertChange(db, {
      id: changeId,
      installId,
      position,
      kind,
      snapshot: snapshot.hash,
      byHubAdmin: flag(configuration.byHubAdmin),
      isRepeat: flag(intent.isRepeat),
      settings: JSON.stringify(configuration.values),
      ...desk.passwords.seal(changeId, passwords),
      options,
    });
  }
  await desk.passwords.publish(db, { ...app, id: installId }, { fields: snapshot.fields, passwords }, stamp);
  return { installId, serverId: app.serverId, server: intent.server, changeId, snapshot };
}
