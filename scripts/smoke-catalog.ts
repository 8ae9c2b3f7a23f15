/** Installs, checks and uninstalls the catalogue's apps, with their real images and downloads. See docs/app-templates.md. */
import { randomBytes } from 'node:crypto';
import { Option } from 'commander';
import { connect, withClientFlags } from '../cli/client/connection.ts';
import { path } from '../cli/client/hub-client.ts';
import { Program, runProgram, wholeNumber } from '../cli/program.ts';
import { show } from '../cli/view/table.ts';
import type { CatalogDetails, CatalogEntry } from '../shared/api/catalog.ts';
import type { Server } from '../shared/api/servers.ts';
import { TLS_MODES } from '../shared/catalog/template.ts';
import { printable } from '../shared/output/clean.ts';
import { type Outcome, type SmokeFlags, Trial } from './smoke-catalog-trial.ts';

async function smoke(ids: string[], flags: SmokeFlags): Promise<void> {
  const hub = connect(flags);
  const query = { project: flags.project };
  // By its name alone, since a selector could mean a whole fleet.
  const server = await hub.call<Server>(path`/servers/${flags.on}`);
  const shipped = (await hub.list<CatalogEntry>('/catalog', query)).filter((it) => it.source === 'shipped');
  const wanted = ids.length > 0 ? ids : shipped.map(({ id }) => id);
  const templates = await Promise.all(
    wanted.map((id) => hub.call<CatalogDetails>(path`/catalog/${id}`, { query })),
  );
  // So that it never meets an install, or the data of one, that it did not make.
  const prefix = `smoke-${randomBytes(2).toString('hex')}`;

  let isInterrupted = false;
  process.once('SIGINT', () => {
    isInterrupted = true;
    process.stderr.write(
      '\nStopping once this app is removed. After another Ctrl-C, look with: drover installs\n',
    );
  });
  const outcomes: Outcome[] = [];
  for (const template of templates) {
    const method = template.methods.find(({ type }) => type === (flags.method ?? type));
    if (!method || isInterrupted) continue;
    const name = `${prefix}-${template.id}`.slice(0, 40).replace(/-+$/, '');
    process.stderr.write(`${template.id} ${template.version} (${method.id}), as ${name}\n`);
    const outcome = await new Trial(hub, { ...flags, on: server.name }, { template, method, name }).run();
    for (const fault of outcome.faults) process.stderr.write(`  ${printable(fault)}\n`);
    outcomes.push(outcome);
  }
  if (outcomes.length === 0) throw new Error(`None of them has a method of the type ${flags.method}.`);

  const failed = outcomes.filter(({ faults }) => faults.length > 0);
  show(flags, outcomes, () => {
    const lines = outcomes.map(
      (it) => `${failed.includes(it) ? 'FAILED' : 'ok    '}  ${it.template}  ${it.seconds} s`,
    );
    return [
      ...lines,
      `${outcomes.length - failed.length} of ${outcomes.length} passed on ${server.name}.`,
    ].join('\n');
  });
  process.exitCode = failed.length > 0 || isInterrupted ? 1 : 0;
}

const program = new Program('npm run smoke:catalog --')
  .description('Install, check and uninstall apps of the catalogue, one after another, on one server.')
  .argument('[templates...]', 'default: all that are shipped')
  .requiredOption('--on <server>', "the server's name")
  .option('--method <type>', 'only the methods of this type (default: the first of each template)')
  .option('--domain <domain>', 'each app gets a name below it', 'drover.invalid')
  .addOption(new Option('--tls <mode>', 'its certificate').choices(TLS_MODES).default('self-signed'))
  .option('--port <port>', 'a free port on 127.0.0.1', wholeNumber, 18_080)
  .option('--install-missing', 'install what preflight finds missing, such as nginx; it stays')
  .option('--project <name>', 'the project');

await runProgram(withClientFlags(program).action(smoke));
