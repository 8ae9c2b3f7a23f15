import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitCap } from '../../shared/limits.ts';
import { byteByByte, records } from '../../test/support/arbitraries.ts';
import { OutputCap } from './output-cap.ts';

function newSink() {
  const sink = { isFull: false, received: [], append: (list) => sink.received.push(...list) };
  return sink;
}

test('keeps all up to the cap; beyond it, the start and the end around one gap', () => {
  fc.assert(
    fc.property(fc.array(records()), fc.integer({ min: 2, max: 600 }), (writes, capBytes) => {
      const sink = newSink();
      const cap = new OutputCap(capBytes, sink);
      for (const write of writes) cap.write(write);
      const expectedEnding = cap.ending();
      const sentLive = sink.received.length;
      cap.finish();

      const all = byteByByte(writes.flat());
      const { headBytes, tailBytes } = splitCap(capBytes);
      const gapAt = sink.received.findIndex(({ stream }) => stream === 'gap');
      expect(sink.received.slice(sentLive)).toEqual(expectedEnding);
      expect(cap.droppedBytes).toBe(Math.max(0, all.length - capBytes));
      if (all.length <= capBytes) return void expect(byteByByte(sink.received)).toEqual(all);
      expect(byteByByte(sink.received.slice(0, gapAt))).toEqual(all.slice(0, headBytes));
      expect(byteByByte(sink.received.slice(gapAt + 1))).toEqual(all.slice(-tailBytes));
      expect(String(sink.received[gapAt].data)).toContain(`${all.length - capBytes} bytes`);
    }),
  );
});

test('however often the disk fills, the gaps account for exactly what is missing', () => {
  const steps = fc.array(fc.tuple(fc.boolean(), records(200)), { size: 'medium' });
  fc.assert(
    fc.property(steps, fc.integer({ min: 2, max: 2000 }), (list, capBytes) => {
      const sink = newSink();
      const cap = new OutputCap(capBytes, sink);
      for (const [isFull, write] of list) {
        sink.isFull = isFull;
        cap.write(write);
      }
      cap.finish();

      const all = byteByByte(list.flatMap(([, write]) => write));
      let at = 0;
      for (const record of sink.received) {
        const length = record.stream === 'gap' ? Number(/\d+/.exec(record.data)) : record.data.length;
        if (record.stream !== 'gap') expect(byteByByte([record])).toEqual(all.slice(at, at + length));
        at += length;
      }
      expect(at).toBe(all.length);
      expect(all.length - cap.droppedBytes).toBeLessThanOrEqual(capBytes);
    }),
  );
});
