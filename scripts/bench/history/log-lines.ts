/** Made-up logs. They are the same in every run of the benchmark. */
import type { OutputRecord } from '../../../shared/output/records.ts';

const LINES_IN_POOL = 20_000;
const WORDS = 'orders customers invoices sessions events products payments reports mail images'.split(' ');

let state = 1;

/** A whole number from 0 to below `bound`. */
export function random(bound: number): number {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return Math.floor((state / 2 ** 32) * bound);
}

function pick<Item>(items: readonly Item[]): Item {
  return items[random(items.length)] as Item;
}

const MESSAGES: (() => string)[] = [
  () =>
    `GET /api/v2/${pick(WORDS)}/${random(1e6)} 200 ${random(900)}ms request=${random(2 ** 32).toString(16)}`,
  () => `pg_dump: dumping contents of table "public.${pick(WORDS)}_${random(400)}"`,
  () => `copied /srv/${pick(WORDS)}/${random(1e5)}.tar.gz, ${random(9000)} KB (${random(101)}%)`,
  () => `connection to 10.0.${random(256)}.${random(256)}:5432 was reset, retrying in ${random(30)} s`,
  () =>
    `Unpacking lib${pick(WORDS)}${random(9)} (${random(9)}.${random(40)}-1) over the installed version ...`,
  () => `✓ ${pick(WORDS)}: ${random(5000)} rows checked, no error found`,
];

function line(isColoured: boolean): string {
  const time = new Date(1.8e12 + random(2 ** 32)).toISOString();
  const level = pick(['INFO', 'INFO', 'INFO', 'DEBUG', 'WARN']);
  const head = isColoured ? `\x1b[2m${time}\x1b[0m \x1b[32m${level}\x1b[0m` : `${time} ${level}`;
  return `${head} ${pick(MESSAGES)()}\n`;
}

const [PLAIN = [], COLOURED = []] = [false, true].map((isColoured) =>
  Array.from({ length: LINES_IN_POOL }, () => Buffer.from(line(isColoured))),
);

export function logText(bytes: number, isColoured: boolean): Buffer {
  const lines: Buffer[] = [];
  for (let size = 0; size < bytes; size += (lines.at(-1) as Buffer).length)
    lines.push(pick(isColoured ? COLOURED : PLAIN));
  return Buffer.concat(lines);
}

/** As a script writes: a few lines at a time, now and then to stderr. */
export function trickled(bytes: number, isColoured: boolean): OutputRecord[] {
  const records: OutputRecord[] = [];
  for (let size = 0; size < bytes; ) {
    const data = logText(1 + random(500), isColoured);
    records.push({ stream: random(10) === 0 ? 'stderr' : 'stdout', elapsedMs: records.length, data });
    size += data.length;
  }
  return records;
}

/** As a full pipe is read: in blocks that end in the middle of a line. */
export function poured(bytes: number, isColoured: boolean, blockBytes: number): OutputRecord[] {
  const text = logText(bytes, isColoured);
  return Array.from({ length: Math.ceil(text.length / blockBytes) }, (_, index) => ({
    stream: 'stdout',
    elapsedMs: index,
    data: text.subarray(index * blockBytes, (index + 1) * blockBytes),
  }));
}
