/** Too little memory or disk is only a warning, since the figures in a template are estimates. */
import { shellQuote } from '../../../shared/shell-quote.ts';
import { formatSize, GB, KB, MB, parseSize } from '../../../shared/units.ts';
import type { StepContext } from '../step.ts';

/** The kernel keeps some, so a server that is sold with 1 GB reports less. */
const MEMORY_SHARE = 0.85;
const DISK_FOR_IMAGES = 2 * GB;
const DISK_OTHERWISE = 500 * MB;
const IMAGE_FOLDER = '/var/lib/docker';

export async function warnOfLittleRoom(context: StepContext): Promise<void> {
  const { recipe, changes, machine } = context;
  if (recipe.method.type === 'kubernetes') return;
  const hasImages = recipe.method.type === 'compose';
  const folder = hasImages && machine.isRoot ? IMAGE_FOLDER : machine.appsFolder;
  const { total, available, disk } = await measure(folder, context);

  const wanted = parseSize(recipe.template.memory ?? 0);
  const wants = `${recipe.template.name} wants ${formatSize(wanted)} of memory`;
  if (total < wanted * MEMORY_SHARE) changes.warn(`${wants}, and the server has ${formatSize(total)}.`);
  // An installed app has taken its share already.
  else if (!context.previous && available < wanted / 2)
    changes.warn(`${wants}, and ${formatSize(available)} is free.`);
  if (disk < (hasImages ? DISK_FOR_IMAGES : DISK_OTHERWISE))
    changes.warn(`Only ${formatSize(disk)} is free on the disk of ${folder}.`);
}

/** In bytes. What cannot be told is `NaN`, for which no comparison holds. */
async function measure(
  folder: string,
  { look }: StepContext,
): Promise<Record<'total' | 'available' | 'disk', number>> {
  const { stdout } = await look(`cat /proc/meminfo
    folder=${shellQuote(folder)}
    until [ -e "$folder" ]; do folder=$(dirname "$folder"); done
    df -Pk "$folder"`);
  const read = (pattern: RegExp): number => Number(pattern.exec(stdout)?.[1]) * KB;
  return {
    total: read(/^MemTotal: +(\d+)/m),
    available: read(/^MemAvailable: +(\d+)/m),
    disk: read(/ (\d+) +\d+% \//),
  };
}
