import { expect, test } from 'vitest';
import { readYaml } from './yaml.ts';

const read = (line: string) => readYaml(`name: a\n${line}\n`, 'jobs.yaml').content;

test.for([
  ['script: ! grep -q error log', 'would drop the "!"'],
  ['script: echo "build #3" > log', 'would end this script at the " #"'],
  ['cron: */5 * * * *', 'in quotes'],
  ['cron: * * * * *', 'in quotes'],
  ['cron: @daily', 'in quotes'],
  ['script: echo done: yes', 'in quotes'],
  ['script: [ -f x ] && echo', 'in quotes'],
  ['V: {{ params.V }}', 'begins with {{ in quotes'],
  ['script:\u00a0date\non: web', 'no-break space'],
] as const)('%j is refused with its line and its cause', ([line, cause]) => {
  expect(() => read(line)).toThrow('jobs.yaml, line 2: ');
  expect(() => read(line)).toThrow(cause);
});

test.for([
  ['script: "! grep -q error log"', '! grep -q error log'],
  ['script: |\n  ! echo "build #3"', '! echo "build #3"\n'],
  [`script: echo "it's" \\" # a comment`, `echo "it's" \\"`],
  ['script: !!str date', 'date'],
] as const)('%j is read as written', ([line, script]) => {
  expect(read(line)).toEqual({ name: 'a', script });
});
