import type { Command } from 'commander';
import type { ListedNetwork, ListedVolume, Removed } from '../../shared/api/networks-and-volumes.ts';
import { callAndShow, type Listing } from '../client/actions.ts';
import {
  type FleetFlags,
  listFleetAndShow,
  type PlaceFlags,
  placeOf,
  withFleetFlags,
  withPlaceFlags,
} from '../client/fleet-list.ts';
import { path } from '../client/hub-client.ts';
import { examples, keyValues, listCommand } from '../program.ts';

interface CreateFlags extends PlaceFlags {
  driver?: string;
  label?: Record<string, string>;
  opt?: Record<string, string>;
  internal?: boolean;
  subnet?: string;
}

export function addNetworksCommands(program: Command): void {
  addGroup<ListedNetwork>(program, 'network', {
    header: ['SERVER', 'NAME', 'RUNTIME', 'DRIVER', 'SUBNETS'],
    row: ({ server, name, runtime, driver, subnets, internal }) => [
      server,
      name,
      runtime,
      driver,
      `${subnets.join(', ')}${internal ? ' (internal)' : ''}`,
    ],
    own: [
      ['--subnet <cidr>', 'such as 10.5.0.0/24'],
      ['--internal', 'give it no route to the outside'],
    ],
  });
}

export function addVolumesCommands(program: Command): void {
  addGroup<ListedVolume>(program, 'volume', {
    header: ['SERVER', 'NAME', 'RUNTIME', 'DRIVER', 'MOUNTPOINT'],
    row: ({ server, name, runtime, driver, mountpoint }) => [server, name, runtime, driver, mountpoint],
    own: [],
  });
}

/** `own` are the flags for making one, besides those that both have. */
function addGroup<Item>(
  program: Command,
  noun: 'network' | 'volume',
  { own, ...table }: Pick<Listing<Item>, 'header' | 'row'> & { own: [string, string][] },
): void {
  const group = program
    .command(`${noun}s`)
    .description(`list, make and remove containers' ${noun}s`)
    .addHelpText(
      'after',
      examples(`drover ${noun}s --on role=web`, `drover ${noun}s create shop --server web-1`),
    );

  withFleetFlags(listCommand(group).alias('ls').description(`list ${noun}s`)).action((flags: FleetFlags) =>
    listFleetAndShow(flags, `/${noun}s`, { ...table, none: `There are no ${noun}s.` }),
  );

  const create = group
    .command('create <NAME>')
    .description(`make a ${noun}, unless it is there with the same settings`)
    .option('--driver <driver>', "default: the engine's")
    .option('-o, --opt <KEY=VALUE>', 'an option for the driver; may be repeated', keyValues)
    .option('-l, --label <KEY=VALUE>', 'may be repeated', keyValues);
  for (const option of own) create.option(...option);
  withPlaceFlags(create).action((name: string, flags: CreateFlags) => {
    const { driver, label: labels, opt: options, internal, subnet } = flags;
    const body = { ...placeOf(flags), name, driver, labels, options, internal, subnet };
    return callAndShow<{ server: string }>(
      flags,
      `/${noun}s`,
      { method: 'POST', body },
      ({ server }) => `${server} now has the ${noun} ${name}.`,
    );
  });

  const consequence = noun === 'volume' ? ', with its data' : '';
  const remove = group
    .command('rm <NAME>')
    .alias('remove')
    .description(`remove a ${noun} that no container uses${consequence}`);
  withPlaceFlags(remove).action((name: string, flags: PlaceFlags) =>
    callAndShow<Removed>(
      flags,
      `/${noun}s${path`/${name}`}`,
      { method: 'DELETE', query: placeOf(flags) },
      ({ server, wasThere }) =>
        wasThere === false
          ? `Nothing was removed: ${server} has no ${noun} ${name}. List them with: drover ${noun}s --server ${server}`
          : `Removed the ${noun} ${name} from ${server}.`,
    ),
  );
}
