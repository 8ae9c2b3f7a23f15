import { expect, test } from 'vitest';
import type { Range } from '../../shared/api/ranges.ts';
import { DAY, HOUR, MINUTE } from '../../shared/units.ts';
import { Trace } from './trace.ts';

const START = Date.parse('2027-03-01T00:00:00Z');
const reading = (cpu: number) => ({ cpu, cpuPeak: cpu, memory: 40, disk: 70.5 });
const cpuOf = (trace: Trace, range: Range, now: number) =>
  trace.read(range, now).map((point) => point.reading?.cpu);

test('a coarser point has the average of the finer ones, and their peak', () => {
  const trace = new Trace();
  for (let minute = 0; minute < 60; minute++)
    trace.record(START + minute * MINUTE, reading(minute < 15 ? 90 : 10));
  const now = START + 59 * MINUTE;

  expect(cpuOf(trace, 'day', now).slice(-5)).toEqual([undefined, 90, 10, 10, 10]);
  for (const range of ['week', 'month'] as const)
    expect(trace.read(range, now).at(-1)).toEqual({ at: START, reading: { ...reading(30), cpuPeak: 90 } });
});

test('silence is a gap, and what is too old for one range stays in the longer ones', () => {
  const trace = new Trace();
  trace.record(START, reading(20));
  trace.record(START + 2 * DAY, reading(0));
  trace.record(START + 2 * DAY + 2 * MINUTE, reading(100));
  const now = START + 2 * DAY + 3 * MINUTE;

  expect(cpuOf(trace, 'hour', now).slice(-4)).toEqual([0, undefined, 100, undefined]);
  expect(cpuOf(trace, 'day', now).filter(Boolean)).toEqual([50]);
  expect(cpuOf(trace, 'week', now).filter(Boolean)).toEqual([20, 50]);
  expect(cpuOf(trace, 'month', now + 30 * DAY).filter(Boolean)).toEqual([]);
});

test('it never grows, and carries on from its stored form', () => {
  let trace = new Trace();
  for (let time = START; time <= START + 40 * DAY; time += HOUR) {
    trace = new Trace({ ...trace.stored, points: Buffer.from(trace.stored.points) });
    trace.record(time, reading(33));
  }

  expect(trace.stored.points.length).toBe(1776);
  expect(cpuOf(trace, 'month', START + 40 * DAY)).toEqual(Array(120).fill(33));
});

test('a clock that is set back loses only what lies ahead of it', () => {
  const trace = new Trace();
  trace.record(START, reading(10));
  trace.record(START + 20 * MINUTE, reading(20));
  trace.record(START + MINUTE, reading(30));

  expect(cpuOf(trace, 'hour', START + 20 * MINUTE).filter(Boolean)).toEqual([10, 30]);
});

test('a reading over 100% is not taken for a gap', () => {
  const trace = new Trace();
  trace.record(START, reading(127.5));

  expect(cpuOf(trace, 'hour', START).at(-1)).toBe(100);
});
