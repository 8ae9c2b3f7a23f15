import { passwordSecret } from '../../shared/catalog/operations.ts';
import type { Operation } from '../../shared/containers/operations.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import type { ChangeRow } from '../db/install-tables.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';
import type { OperationSupply } from '../runs/ports.ts';
import { recipeOf } from './configuration.ts';
import { Desk } from './desk.ts';
import type { PasswordStore, Passwords } from './passwords.ts';
import { optionsOf } from './records.ts';

type Task = { runId: string; serverId: string };

/** All the changes of the install that a task works on, the newest first. */
const selectChanges = prepared((db, { runId, serverId }: Task) =>
  db
    .selectFrom('installActions as action')
    .innerJoin('installChanges', 'installChanges.installId', 'action.installId')
    .selectAll('installChanges')
    .select(['action.changeId', 'action.kind as actionKind', 'volumes'])
    .where('runId', '=', runId)
    .where('serverId', '=', serverId)
    .where('isOpen', '=', 1)
    .orderBy('position', 'desc'),
);

/** Gives an app's task, at the moment of dispatch, its own server's order and passwords. */
export class AppOrders implements OperationSupply {
  constructor(
    private readonly db: Db,
    private readonly passwords: PasswordStore,
  ) {}

  async additionsTo(operation: Operation, { project, runId, serverId }: Task & { project: string }) {
    if (operation.type !== 'app.apply' && operation.type !== 'app.undo') return {};
    const changes = await selectChanges(this.db, { runId, serverId });
    const change = changes.find(({ id, changeId }) => id === changeId);
    if (!change) throw new Error('the app has been forgotten');
    const configuration = await new Desk(this.db, this.passwords).read(project, change);
    const recipe = recipeOf({ project, name: operation.name }, configuration);
    const secrets = this.secretsOf(configuration.passwords, changes);
    if (operation.type === 'app.apply')
      return { fields: { order: { recipe, changeId: change.id, ...optionsOf(change) } }, secrets };
    const changeId = change.actionKind === 'rollback' ? change.id : undefined;
    return { fields: { order: { recipe, changeId, volumes: change.volumes === 1 } }, secrets };
  }

  /** Undoing may print the passwords of other changes, so those go along to be masked, as far as there is room. */
  private secretsOf(own: Passwords, changes: ChangeRow[]): TaskSpec['secrets'] {
    const named = [...own].map(([key, { value }]) => ({ name: passwordSecret(key), value }));
    const others = new Set(
      changes.flatMap((change) => [...this.passwords.open(change).values()].map(({ value }) => value)),
    );
    for (const { value } of named) others.delete(value);
    named.push(
      ...[...others].map((value, index) => ({ name: passwordSecret(`EARLIER_${index + 1}`), value })),
    );
    let room = LIMITS.secretBytesPerTask;
    return named.flatMap(({ name, value }) => {
      const bytes = Buffer.from(value);
      room -= bytes.length;
      return room < 0 ? [] : { name, base64: bytes.toString('base64'), asFile: false };
    });
  }
}
