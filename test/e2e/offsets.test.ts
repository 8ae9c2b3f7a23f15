// The keeper's spool and the hub's splice, on real files, joined by a link that loses what is on its way.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { Spool } from '../../agent/keeper/spool.ts';
import { splice, toFrame } from '../../hub/runs/output/splice.ts';
import { decodeRecords, encodeRecords } from '../../shared/output/records.ts';
import { byteByByte, records } from '../support/arbitraries.ts';

const root = mkdtempSync(join(tmpdir(), 'drover-spool-'));
afterAll(() => rmSync(root, { recursive: true }));

const LIMITS = { chunkBytes: 150, segmentBytes: 300, memoryBytes: 1e9, spareDiskBytes: 0 };

class World {
  folder = mkdtempSync(join(root, 'case-'));
  diskRefuses = false;
  spool = this.newSpool();
  onTheWay = [];
  stored = [];
  received = 0;

  newSpool() {
    return new Spool(
      (offset) => join(this.folder, this.diskRefuses ? 'missing' : '', String(offset)),
      LIMITS,
    );
  }

  send() {
    const chunk = this.spool.next();
    if (chunk) this.onTheWay.push(toFrame(chunk.offset, chunk.body));
    return chunk;
  }

  commit(end) {
    const { pieces, received } = splice(this.received, this.onTheWay.splice(0), end);
    this.stored.push(...pieces.flatMap(({ bytes }) => decodeRecords(bytes)));
    this.received = received;
  }

  acknowledge() {
    this.spool.acknowledge(this.received);
  }

  reconnect() {
    this.onTheWay = [];
    this.acknowledge();
    this.spool.rewind();
  }

  toggleDisk() {
    this.diskRefuses = !this.diskRefuses;
    this.spool.retryDisk();
  }

  /** A keeper leaves only when all is on the disk. */
  replaceKeeper() {
    if (this.spool.memoryBytes > 0) return;
    const { end } = this.spool;
    this.spool.close();
    this.spool = this.newSpool();
    for (const offset of readdirSync(this.folder)
      .map(Number)
      .sort((a, b) => a - b)) {
      this.spool.adopt(join(this.folder, String(offset)), offset);
    }
    this.spool.end = end;
    this.reconnect();
  }

  finish() {
    while (this.send());
    this.commit({ offset: this.spool.end, elapsedMs: 0 });
    this.spool.close();
    this.acknowledge();
  }
}

test('every byte is stored once, in order, whatever happens to link, disk and keeper', () => {
  const actions = ['send', 'send', 'commit', 'acknowledge', 'reconnect', 'toggleDisk', 'replaceKeeper'];
  const steps = fc.array(fc.oneof(records(), fc.constantFrom(...actions), fc.constantFrom(...actions)), {
    size: 'medium',
  });
  fc.assert(
    fc.property(steps, (list) => {
      const world = new World();
      for (const step of list) {
        if (typeof step === 'string') world[step]();
        else world.spool.append(step);
      }
      world.finish();
      expect(byteByByte(world.stored)).toEqual(byteByByte(list.filter(Array.isArray).flat()));
      expect(world.spool).toMatchObject({ inFlightBytes: 0, memoryBytes: 0 });
      expect(readdirSync(world.folder)).toEqual([]);
    }),
  );
});

test('a spool file that someone deleted becomes a marked gap', () => {
  const world = new World();
  for (const letter of 'abc')
    world.spool.append([{ stream: 'stdout', elapsedMs: 0, data: Buffer.alloc(300, letter) }]);
  rmSync(join(world.folder, '300'));
  world.finish();
  expect(world.stored.map(({ data }) => data).join('')).toMatch(
    /^a{300}\n\[drover: 300 bytes .* spool\]\nc{300}$/,
  );
});

test('so does an end that never came', () => {
  const frame = toFrame(0, encodeRecords([{ stream: 'stdout', elapsedMs: 0, data: Buffer.from('abc') }]));
  expect(splice(0, [frame], { offset: 10, elapsedMs: 0 })).toMatchObject({ received: 10, missingBytes: 7 });
});
