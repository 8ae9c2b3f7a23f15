/** Each release has a folder of its own, and links lead to it. So a rollback needs no download. */
import { createHash } from 'node:crypto';
import type { MethodOf } from '../../../shared/catalog/template.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { formatSize, SECOND } from '../../../shared/units.ts';
import type { Need, StepContext } from '../step.ts';
import TOOLS from './binary.sh';
import { downloadFor, releaseOf } from './binary-release.ts';
import { filesOf, writeFiles } from './files.ts';
import { METHOD_LIMITS } from './limits.ts';
import type { Installer } from './method.ts';

const { downloadMs, downloadBytes, checksumsBytes, unpackedBytes } = METHOD_LIMITS;
const BOUNDS = [
  `seconds=${downloadMs / SECOND}`,
  ...Object.entries({ download: downloadBytes, list: checksumsBytes, unpacked: unpackedBytes }).map(
    ([name, bytes]) => `${name}_bytes=${bytes} ${name}_size=${shellQuote(formatSize(bytes))}`,
  ),
].join('\n');

export const binary: Installer<MethodOf<'binary'>> = {
  needs(method, context) {
    if (!downloadFor(method, context)) return [platformNeed(method, context)];
    const { tools } = releaseOf(method, context);
    return [
      eitherOf(['curl', 'wget'], 'curl', 'to download it', context),
      eitherOf(['sha256sum', 'shasum'], 'coreutils', 'to verify the download', context),
      ...tools.map((command) => ({ command, why: 'to unpack the download' })),
    ];
  },

  async run(method, context) {
    const { changes, dir, machine, look } = context;
    const { url, calls } = releaseOf(method, context);
    const folder = `${dir}/release-${createHash('sha256').update(calls.join('\n')).digest('hex').slice(0, 12)}`;
    const programs = Object.keys(method.programs);
    await changes.folder(dir, '755');
    await writeFiles(filesOf(context), context);

    const tests = programs.map((name) => `[ -x ${shellQuote(`${folder}/bin/${name}`)} ]`);
    if ((await look([`[ -d ${shellQuote(folder)} ]`, ...tests].join(' && '))).exitCode === 0)
      changes.note(`${url} has been downloaded already.`);
    else {
      const [lasting, draft] = [shellQuote(folder), shellQuote(`${folder}.part`)];
      const lines = [
        'eval "$DROVER_DOWNLOADS"',
        `rm -rf ${draft}`,
        `mkdir ${draft}`,
        `cd ${draft}`,
        ...calls,
      ];
      await changes.guard(folder);
      await changes.run({
        summary: `Download and unpack ${url}`,
        script: [...lines, `rm -rf ${lasting}`, `mv ${draft} ${lasting}`].join('\n'),
        env: { DROVER_DOWNLOADS: `${BOUNDS}\n${TOOLS}` },
        undo: { summary: 'Delete what is left of the download', script: `rm -rf ${draft}` },
      });
    }
    await changes.link(`${dir}/current`, `${folder}/files`);
    for (const name of programs)
      await changes.link(`${machine.programsFolder}/${name}`, `${folder}/bin/${name}`);
  },
};

function platformNeed({ downloads }: MethodOf<'binary'>, { machine }: StepContext): Need {
  const what = `Linux on ${Object.keys(downloads).join(' or ')}`;
  const why = `the template has no download for ${machine.system} on ${machine.architecture}`;
  return { why, check: async () => ({ what, packages: [] }) };
}

function eitherOf(commands: string[], supplier: string, why: string, { look }: StepContext): Need {
  const script = commands.map((command) => `command -v ${command}`).join(' || ');
  const missing = { what: commands.join(' or '), packages: [supplier] };
  return { why, check: async () => ((await look(script)).exitCode === 0 ? undefined : missing) };
}
