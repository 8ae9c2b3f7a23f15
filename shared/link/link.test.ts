import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bytes } from '../../test/support/arbitraries.ts';
import { decodeMessage, encodeMessage } from './envelope.ts';
import { FrameCodec } from './frames.ts';
import {
  acceptUpgrade,
  isSignedBy,
  readUpgrade,
  signRefusal,
  signUpgrade,
  verifyAcceptance,
  verifyRefusal,
} from './handshake.ts';
import { toAgent, toHub } from './messages.ts';

function connect(secret = 'secret') {
  const { upgrade } = signUpgrade(secret, 'server', 1000);
  const { headers, keys } = acceptUpgrade(secret, upgrade);
  return { hub: new FrameCodec(keys), agent: new FrameCodec(verifyAcceptance(secret, upgrade, headers)) };
}

describe('frames', () => {
  const payloads = fc.array(bytes(200), { minLength: 2, maxLength: 10 });

  test('carry any bytes, in both directions', () => {
    fc.assert(
      fc.property(payloads, (list) => {
        const { hub, agent } = connect();
        expect(list.map((payload) => hub.open(agent.seal([payload])))).toEqual(list);
        expect(agent.open(hub.seal(list))).toEqual(Buffer.concat(list));
      }),
    );
  });

  test('do not open with any one bit changed', () => {
    fc.assert(
      fc.property(bytes(200), fc.nat(), (payload, bit) => {
        const { hub, agent } = connect();
        const frame = agent.seal([payload]);
        frame[(bit >> 3) % frame.length] ^= 1 << (bit & 7);
        expect(() => hub.open(frame)).toThrow(/wrong signature/);
      }),
    );
  });

  test('do not open cut short', () => {
    fc.assert(
      fc.property(bytes(200), fc.nat(), (payload, length) => {
        const { hub, agent } = connect();
        const frame = agent.seal([payload]);
        expect(() => hub.open(frame.subarray(0, length % frame.length))).toThrow(/too short|wrong signature/);
      }),
    );
  });

  test('open only in their own place: never replayed, dropped or reordered', () => {
    fc.assert(
      fc.property(payloads, fc.array(fc.nat(9), { maxLength: 30 }), (list, picks) => {
        const { hub, agent } = connect();
        const frames = list.map((payload) => agent.seal([payload]));
        let due = 0;
        for (const index of picks.map((pick) => pick % frames.length)) {
          if (index === due) expect(hub.open(frames[index])).toEqual(list[due++]);
          else expect(() => hub.open(frames[index])).toThrow(/replayed or reordered/);
        }
      }),
    );
  });

  test('do not open reflected, or on another connection of the same agent', () => {
    const { agent } = connect();
    const frame = agent.seal([Buffer.from('x')]);
    expect(() => agent.open(frame)).toThrow(/wrong signature/);
    expect(() => connect().hub.open(frame)).toThrow(/wrong signature/);
  });
});

describe('the handshake', () => {
  const { upgrade, headers } = signUpgrade('secret', 'server', 1000);

  test('signs every field of the upgrade', () => {
    expect(isSignedBy('secret', readUpgrade(headers))).toBe(true);
    expect(isSignedBy('another', readUpgrade(headers))).toBe(false);
    for (const name of Object.keys(headers)) {
      expect(isSignedBy('secret', readUpgrade({ ...headers, [name]: `${headers[name]}1` })), name).toBe(
        false,
      );
      expect(readUpgrade({ ...headers, [name]: undefined }), name).toBeUndefined();
    }
  });

  test('accepts only a hub that knows the secret, answering this very attempt', () => {
    const earlier = signUpgrade('secret', 'server', 1000).upgrade;
    expect(verifyAcceptance('secret', upgrade, acceptUpgrade('another', upgrade).headers)).toBeUndefined();
    expect(verifyAcceptance('secret', upgrade, acceptUpgrade('secret', earlier).headers)).toBeUndefined();
    expect(
      verifyAcceptance('secret', upgrade, { ...headers, 'x-drover-proof': upgrade.signature }),
    ).toBeUndefined();
  });

  test("believes the hub's time only if it is signed", () => {
    const refusal = { code: 'CLOCK_SKEW', message: 'no', hubTime: 5000 };
    const answer = signRefusal('secret', upgrade, refusal);
    expect(verifyRefusal('secret', upgrade, answer.headers, answer.body)).toEqual(refusal);
    expect(
      verifyRefusal('secret', upgrade, answer.headers, answer.body.replace('5000', '9000')),
    ).toBeUndefined();
  });
});

describe('messages', () => {
  const through = (schemas, message) => decodeMessage(schemas, Buffer.concat(encodeMessage(message)));

  test('keep a binary body', () => {
    fc.assert(
      fc.property(bytes(200), fc.maxSafeNat(), (body, offset) => {
        const message = { type: 'task.output', taskId: 'a-1', offset, body };
        expect(through(toHub, message)).toEqual(message);
      }),
    );
  });

  test("pass over a newer peer's messages and fields", () => {
    expect(through(toHub, { type: 'from.the.future' })).toBeUndefined();
    expect(through(toHub, { type: 'constructor' })).toBeUndefined();
    expect(through(toAgent, { type: 'task.cancel', taskId: 'a', why: 1 })).toEqual({
      type: 'task.cancel',
      taskId: 'a',
    });
  });

  test('refuse a task id that could leave the journal folder', () => {
    expect(() => through(toAgent, { type: 'task.release', taskId: '../credentials' })).toThrow(
      /bad "taskId"/,
    );
  });
});
