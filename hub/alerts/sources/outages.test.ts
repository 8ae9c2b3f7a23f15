import { expect, test } from 'vitest';
import { MINUTE, SECOND } from '../../../shared/units.ts';
import { judgeOutages } from './outages.ts';

const GRACE = 5 * MINUTE;
const HUB_STARTED = -60 * MINUTE;
const server = (since, more = {}) => ({
  id: '',
  name: '',
  isOnline: false,
  isReported: false,
  since,
  ...more,
});
const judge = (servers, now) => judgeOutages(servers, GRACE, HUB_STARTED, now);

test('a server is reported when its grace is over, and only once', () => {
  expect(judge([server(0)], GRACE - 1)).toEqual({ gone: [], back: [], nextAt: GRACE });
  expect(judge([server(0)], GRACE).gone).toHaveLength(1);
  for (const quiet of [{ isReported: true }, { isOnline: true }])
    expect(judge([server(0, quiet)], 2 * GRACE)).toEqual({ gone: [], back: [], nextAt: Infinity });
});

test('500 servers that go, or return, over 45 seconds are one message', () => {
  const times = Array.from({ length: 500 }, (_, index) => index * 90);
  const away = [...times, 3 * MINUTE].map((time) => server(time));
  const { gone, nextAt } = judge(away, GRACE);
  expect([gone.length, judge(away, nextAt).gone.length]).toEqual([0, 500]);

  const returning = (now) => times.map((time) => server(time, { isReported: true, isOnline: time <= now }));
  expect(judge(returning(20 * SECOND), 20 * SECOND)).toMatchObject({ back: [], nextAt: MINUTE });
  expect(judge(returning(45 * SECOND), 45 * SECOND).back).toHaveLength(500);
});

test('one that stays away does not keep the others from being called back', () => {
  const servers = [server(0, { isReported: true, isOnline: true }), server(-GRACE, { isReported: true })];
  expect(judge(servers, MINUTE).back).toEqual([servers[0]]);
});

test('after a restart, servers have a minute to find the hub, however short the grace', () => {
  expect(judgeOutages([server(0)], SECOND, 0, 30 * SECOND)).toMatchObject({ gone: [], nextAt: MINUTE });
});
