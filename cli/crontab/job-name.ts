import { createHash } from 'node:crypto';
import { basename } from 'node:path/posix';

/** Parts of a command line that only prepare for the work. */
const PREPARES = /^(cd|test|\[|\[\[|command|sleep|source|\.|export|umask|set|if|fi|exit)$/;
/** Programs that run what follows them, which says more about the job than they do. */
const WRAPS =
  /^(then|exec|env|nice|ionice|nohup|time|timeout|flock|sudo|chronic|(ba|da|z)?sh|(python|php|perl|ruby|node)[\d.]*)$/;
const NO_PROGRAM = /^(-|\d+[smhd]?$|\w+=)|[./]lock(file)?\b/;

export function shortHash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 8);
}

function slug(text: string, length: number): string {
  const words = text.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return words.join('-').slice(0, length).replace(/-$/, '');
}

/** The program that does the work, as far as a glance at the words can tell. */
function mainProgram(script: string): string {
  for (const part of script.split(/&&|[|;]+/)) {
    const words = part.replace(/\d?[<>].*/s, '').match(/[^\s"'(){}]+/g) ?? [];
    const word = words.find((word) => !NO_PROGRAM.test(word) && !WRAPS.test(basename(word)));
    if (word && !PREPARES.test(word)) return basename(word).replace(/\.\w{1,4}$/, '');
  }
  return '';
}

/** Such as `web-1-backup-3f2a91c0`. Only a line that is the same as another is numbered, so new lines rename nothing. */
export function jobName(
  prefix: string,
  script: string,
  identity: string,
  isTaken: (name: string) => boolean,
): string {
  const first = [slug(prefix, 60), slug(mainProgram(script), 30) || 'job', shortHash(identity)].join('-');
  let name = first;
  for (let count = 2; isTaken(name); count++) name = `${first}-${count}`;
  return name;
}
