import type { ChangeRow } from '../db/install-tables.ts';
import type { Db } from '../db/schema.ts';
import type { Configuration } from './configuration.ts';
import type { PasswordStore } from './passwords.ts';
import { Snapshots } from './snapshots.ts';

/** What one piece of work reads and writes installs with. */
export class Desk {
  readonly snapshots: Snapshots;

  constructor(
    readonly db: Db,
    readonly passwords: PasswordStore,
  ) {
    this.snapshots = new Snapshots(db);
  }

  async read(project: string, change: ChangeRow): Promise<Configuration> {
    return {
      snapshot: await this.snapshots.get(project, change.snapshot),
      byHubAdmin: change.byHubAdmin === 1,
      values: JSON.parse(change.settings),
      passwords: this.passwords.open(change),
    };
  }
}
