import type { Engines } from '../containers/engines.ts';
import type { Changes } from '../live/changes.ts';
import type { Blobs } from '../runs/output/blobs.ts';
import type { Starter } from '../runs/starter.ts';
import { Follower } from './follower.ts';
import { InstallHistory } from './history.ts';
import { Installs } from './installs.ts';
import { Launcher } from './launcher.ts';
import { Planner } from './planner.ts';
import { InstallViews, type ViewParts } from './views.ts';

export function createInstalls(
  parts: ViewParts & { blobs: Blobs; starter: Starter; changes: Changes; engines: Engines },
) {
  const launcher = new Launcher(parts);
  const follower = new Follower({ ...parts, launcher });
  return {
    installs: new Installs({ ...parts, launcher, follower }),
    installPlanner: new Planner(parts),
    installViews: new InstallViews(parts),
    installHistory: new InstallHistory(parts),
  };
}
