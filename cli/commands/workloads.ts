import { type Command, Option } from 'commander';
import type { Workload, WorkloadDetails } from '../../shared/api/workloads.ts';
import {
  callAndShow,
  clientCommand,
  listAndShow,
  PROJECT_FLAG,
  type ProjectFlags,
} from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import type { FollowFlags } from '../follow-run.ts';
import { DETACH_FLAG } from '../follow-run.ts';
import { examples, listCommand } from '../program.ts';
import { show } from '../view/table.ts';
import { addDeployCommand } from '../workloads/deploy.ts';
import { describeUsage, describeWorkload, WORKLOAD_HEADER, workloadRow } from '../workloads/describe.ts';
import { followWorkload } from '../workloads/follow.ts';
import { addLogsCommand } from '../workloads/logs.ts';

type ChangeFlags = ProjectFlags & FollowFlags;

export function addWorkloadsCommands(program: Command): void {
  const workloads = program
    .command('workloads')
    .description('deploy an image or a Compose file to servers, and keep track of it')
    .addHelpText(
      'after',
      examples(
        'drover workloads deploy web --on role=web --image nginx:1.27 -p 8080:80',
        'drover workloads deploy shop --compose compose.yaml --env-file .env',
        'drover workloads show web --spec > workload.yaml',
        'drover workloads metrics web --range day',
        'drover workloads destroy shop --volumes',
      ),
    );

  withClientFlags(
    listCommand(workloads)
      .description('list workloads')
      .option('--project <name>', 'only those of this project'),
  ).action((flags: ProjectFlags) =>
    listAndShow<Workload>(flags, '/workloads', {
      header: WORKLOAD_HEADER,
      row: workloadRow,
      none: 'No workloads. Deploy one with: drover workloads deploy NAME --image IMAGE',
      query: { project: flags.project },
    }),
  );

  addDeployCommand(workloads);

  clientCommand(
    workloads,
    'show <NAME>',
    'show how it is on each of its servers',
    ['--spec', 'print only its spec, as a file for "deploy -f"'],
    PROJECT_FLAG,
  ).action(async (name: string, flags: ProjectFlags & { spec?: boolean }) => {
    const query = { project: flags.project, live: !flags.spec };
    const workload = await connect(flags).call<WorkloadDetails>(path`/workloads/${name}`, { query });
    if (!flags.spec) return show(flags, workload, describeWorkload);
    if (!workload.spec)
      throw new Error('Its spec can hold passwords, so only those who may deploy it can read it.');
    show(flags, workload.spec, (await import('../yaml.ts')).stringify);
  });

  addLogsCommand(workloads);

  clientCommand(
    workloads,
    'metrics <NAME>',
    'show its CPU, memory, network and disk over time',
    ['--server <name>', 'only on this server (default: the sum)'],
    PROJECT_FLAG,
  )
    .addOption(new Option('--range <range>', 'how far back').choices(['hour', 'day']).default('hour'))
    .action((name: string, flags: ProjectFlags & { range: string; server?: string }) => {
      const { project, range, server } = flags;
      return callAndShow(
        flags,
        path`/workloads/${name}/metrics`,
        { query: { project, range, server } },
        describeUsage,
      );
    });

  clientCommand(workloads, 'restart <NAME>', 'restart its containers', DETACH_FLAG, PROJECT_FLAG).action(
    async (name: string, flags: ChangeFlags) => {
      const hub = connect(flags);
      const call = { method: 'POST', query: { project: flags.project } } as const;
      await followWorkload(hub, await hub.call(path`/workloads/${name}/restart`, call), 'restart', flags);
    },
  );

  clientCommand(
    workloads,
    'destroy <NAME>',
    'remove it from its servers, and then from the hub',
    ['--volumes', 'remove the volumes that it made too, with their data'],
    ['--forget', "only delete the hub's record, and leave its servers as they are"],
    DETACH_FLAG,
    PROJECT_FLAG,
  ).action(async (name: string, flags: ChangeFlags & { volumes?: boolean; forget?: boolean }) => {
    const hub = connect(flags);
    const { project, volumes, forget } = flags;
    const call = { method: 'DELETE', query: { project, volumes, forget } } as const;
    const accepted = await hub.call<Workload>(path`/workloads/${name}`, call);
    if (!forget) return followWorkload(hub, accepted, 'destroy', flags);
    show(flags, accepted, () => `The hub has forgotten ${name}. What it had on its servers is still there.`);
  });
}
