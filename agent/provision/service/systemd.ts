import type { StepContext } from '../step.ts';
import { unitName } from './render-unit.ts';

export interface UnitState {
  isEnabled: boolean;
  /** Also while it waits to be started again. */
  isUp: boolean;
  isRunning: boolean;
  /** New at each start. */
  invocation: string;
  pid: string;
}

export async function hasSystemd({ look }: StepContext): Promise<boolean> {
  return (await look('[ -d /run/systemd/system ]')).exitCode === 0;
}

export async function unitState({ look, recipe }: StepContext): Promise<UnitState> {
  const { stdout } = await look(
    `systemctl show --property=UnitFileState,ActiveState,InvocationID,MainPID ${unitName(recipe.name)}`,
  );
  const {
    UnitFileState,
    ActiveState,
    InvocationID = '',
    MainPID = '0',
  } = Object.fromEntries(stdout.split('\n').map((line) => line.split('=')));
  return {
    isEnabled: UnitFileState === 'enabled',
    isUp: ['active', 'activating', 'reloading'].includes(ActiveState),
    isRunning: ActiveState === 'active',
    invocation: InvocationID,
    pid: MainPID,
  };
}

export async function lastJournalLines({ look, recipe }: StepContext): Promise<string[]> {
  const unit = unitName(recipe.name);
  const { stdout } = await look(`journalctl --unit ${unit} --lines 20 --output cat --quiet --no-pager`);
  return stdout ? [`The last lines of ${unit}:`, ...stdout.trimEnd().split('\n')] : [];
}
