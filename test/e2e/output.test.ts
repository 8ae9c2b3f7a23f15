import { describe, expect, test } from 'vitest';
import { parseEvents } from '../../cli/client/run-events.ts';
import { numbers } from '../support/evidence.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { until } from '../support/until.ts';

const fleet = sharedFleet();
const open = (run, path, call = {}) => fleet.client.open(`/runs/${run.id}${path}`, call);
const follow = async (...args) => parseEvents((await open(...args)).setEncoding('utf8'));
const textOf = (events) =>
  events
    .filter(({ event }) => event === 'output')
    .map(({ data }) => JSON.parse(data))
    .map(({ text, data }) => text ?? Buffer.from(data, 'base64'))
    .join('');

async function collect(events) {
  const all = [];
  for await (const event of events) all.push(event);
  return all;
}

/** Runs commands one after another, each once the output of the one before has been stored. */
async function inSteps(name, steps) {
  const gates = steps.map((_, index) => fleet.signal(`${name}-${index}`));
  const run = await fleet.submit({
    command: steps.map((step, index) => `${step}; ${gates[index].awaited}`).join('; '),
  });
  let size = 0;
  for (const gate of gates) {
    size = await until(async () => {
      const { outputBytes } = (await fleet.show(run)).tasks[0];
      return outputBytes > size && outputBytes;
    });
    gate.send();
  }
  return fleet.ended(run);
}

describe('stored output', () => {
  test('keeps stdout and stderr apart, in order, with times', async () => {
    const run = await inSteps('order', ['echo one', 'echo two >&2', 'echo three']);
    expect(await fleet.output(run)).toBe('one\ntwo\nthree\n');
    expect(await fleet.output(run, { stream: 'stderr' })).toBe('two\n');
    expect(await fleet.cli(['logs', run.id])).toMatchObject({
      code: 0,
      stdout: 'one\nthree\n',
      stderr: 'two\n',
    });
    expect((await fleet.cli(['logs', run.id, '-t', '--stream', 'stderr'])).stderr).toMatch(
      /^\d{4}-\S+Z two\n$/,
    );

    const events = JSON.parse((await fleet.cli(['logs', run.id, '--json'])).stdout);
    expect(events.map(({ stream, offset }) => `${stream} ${offset}`)).toEqual([
      'stdout 0',
      'stderr 4',
      'stdout 8',
    ]);
    const times = [run.tasks[0].startedAt, ...events.map(({ time }) => time), run.tasks[0].finishedAt];
    expect(times).toEqual(times.toSorted());
    expect(new Set(events.map(({ time }) => time)).size).toBe(3);
  });

  test('is raw or clean', async () => {
    const raw = '\x1b[32m 10%\r 99%\r100%\x1b[0m\ndone';
    const run = await fleet.run({ command: 'printf %s "$RAW"', env: { RAW: raw } });
    expect([await fleet.output(run), await fleet.output(run, { format: 'clean' })]).toEqual([
      raw,
      '100%\ndone',
    ]);
    expect((await fleet.cli(['logs', run.id, '--raw'])).stdout).toBe(raw);
    expect((await fleet.cli(['logs', run.id])).stdout).toBe('100%\ndone');
  });

  test('is read in ranges that add up to the whole, and downloaded', async () => {
    const run = await inSteps('ranges', ['echo 1', 'seq 2 300000', 'seq 300001 300010']);
    const whole = numbers(300_010);
    for (const format of ['raw', 'clean']) {
      let text = '';
      for (let offset = 0; offset < whole.length; ) {
        const response = await open(run, '/tasks/local/output', {
          query: { format, offset, limit: 123_457 },
        });
        const part = Buffer.concat(await response.toArray()).toString();
        if (format === 'clean') expect(part.at(-1)).toBe('\n');
        text += part;
        offset = Number(response.headers['x-next-offset']);
      }
      expect(text === whole, format).toBe(true);
    }

    const ranged = await open(run, '/tasks/local/output', {
      headers: { range: 'bytes=-7' },
      query: { download: true },
    });
    expect([ranged.statusCode, String(await ranged.toArray())]).toEqual([206, '300010\n']);
    expect(ranged.headers).toMatchObject({
      'content-range': `bytes ${whole.length - 7}-${whole.length - 1}/${whole.length}`,
      'content-disposition': `attachment; filename="${run.id}-local.log"`,
    });
    await expect(open(run, '/tasks/local/output', { headers: { range: 'bytes=99999999-' } })).rejects.toThrow(
      `has ${whole.length} bytes`,
    );
  });

  test('is whole up to its cap, and one byte more is marked', async () => {
    const print = (count) => fleet.cli(['run', '--max-output', '1KB', '--', `printf %0${count}d 7`]);
    expect(await print(1024)).toMatchObject({ stdout: '7'.padStart(1024, '0'), stderr: '' });
    const over = await print(1025);
    expect(over).toMatchObject({
      stdout: '7'.padStart(1024, '0'),
      stderr: expect.stringContaining('1 bytes of output are missing'),
    });
    const [{ id }] = (await fleet.api('/runs')).items;
    expect((await fleet.cli(['logs', id])).stdout).toMatch(
      /^0{512}\n\[drover: 1 bytes .* cap of 1 KB\]\n0{511}7$/,
    );
  });
});

describe('live output', () => {
  test('arrives while the command runs, and its end comes last', async () => {
    const go = fleet.signal('live');
    const run = await fleet.submit({ command: `echo early; ${go.awaited}; echo late` });
    const events = await follow(run, '/tasks/local/events');
    expect(textOf([(await events.next()).value])).toBe('early\n');
    go.send();
    const rest = await collect(events);
    expect(textOf(rest)).toBe('late\n');
    expect(rest.at(-1)).toMatchObject({
      event: 'end',
      data: expect.stringContaining('"status":"completed"'),
    });
  });

  test.each([
    ['/tasks/local/events', 'raw'],
    ['/tasks/local/events', 'clean'],
    ['/events', undefined],
  ])('%s (%s) resumes after any event, with nothing missed or repeated', async (path, format) => {
    const run = await inSteps(`resume-${format}`, [
      'printf "a\\nb"',
      'printf "c\\nd"',
      'echo e; echo f >&2',
      'printf g',
    ]);
    const all = await collect(await follow(run, path, { query: { format } }));
    const whole = textOf(all);
    expect([...whole].sort().join('').trim()).toBe('abcdefg');
    for (const [index, { id }] of all.entries()) {
      if (!id) continue;
      const rest = await collect(
        await follow(run, path, { query: { format }, headers: { 'last-event-id': id } }),
      );
      expect(textOf(all.slice(0, index + 1)) + textOf(rest)).toBe(whole);
    }
  });

  test('starts at any offset', async () => {
    const run = await fleet.run({ command: 'printf 0123456789' });
    expect(textOf(await collect(await follow(run, '/tasks/local/events', { query: { offset: 7 } })))).toBe(
      '789',
    );
  });
});
