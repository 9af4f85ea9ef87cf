import { freemem } from 'node:os';
import { RemoteDoubleStream, RemoteIntStream, sharedArray } from 'fanfold';
import { expect, test } from 'vitest';
import { inProcess } from './fixtures/child.js';

const SLOW = { timeout: 300_000 };

test.each([
  ['shared source', 'RemoteIntStream.from(sharedArray(Int32Array, length).fill(1)).map((x) => x + 1)'],
  ['captured table', '((table) => few.map((x) => [table[x]][0]))(new Int32Array(length).fill(1))'],
])('a run of queries, each with a new %s of 40 MB, holds few of them', SLOW, async (_, stream) => {
  const peakMb = await inProcess(`
    const length = 10_000_000;
    const few = RemoteIntStream.range(0, 100).with({ partitionSize: 10 });
    for (let i = 0; i < 36; i++) await ${stream}.sum();
    return process.resourceUsage().maxRSS / 1024;`);
  expect(peakMb).toBeLessThan(1000);
});

test('what a finished query captured can be collected', SLOW, async () => {
  const isHeld = await inProcess(`
    (await import('node:v8')).setFlagsFromString('--expose-gc');
    const collect = (await import('node:vm')).runInNewContext('gc');
    async function query() {
      const table = { rows: [1, 2, 3] };
      await RemoteIntStream.range(0, 100).with({ partitionSize: 10 }).map((x) => table.rows.indexOf(x)).sum();
      return new WeakRef(table.rows);
    }
    const rows = await query();
    // A worker's last call may end after the query.
    for (let tries = 0; tries < 100 && rows.deref(); tries++) {
      await new Promise((resolve) => setTimeout(resolve, 100));
      collect();
    }
    return rows.deref() !== undefined;`);
  expect(isHeld).toBe(false);
});

// Only the pages that are touched take memory.
test.runIf(freemem() > 2 ** 31).each([
  ['2^31', RemoteIntStream, Int32Array],
  ['2^32', RemoteDoubleStream, Float64Array],
])('views beyond %s bytes are right as a source, as a table and as a target', async (_, Stream, Type) => {
  const start = 2 ** 29;
  const whole = sharedArray(Type, start + 1000);
  whole.set([1, 20], start - 1);
  whole[start + 999] = 300;
  const [across, tail] = [whole.subarray(start - 1000), whole.subarray(start)];
  for (const tier of [undefined, 'js']) {
    const options = { tier, partitionSize: 99, strict: true };
    const indices = RemoteIntStream.range(0, 1000).with(options);
    const sums = [
      Stream.from(across).with(options).sum(),
      Stream.from(tail)
        .with(options)
        .map((x) => x * 2)
        .sum(),
      indices.map((i) => tail[i] | 0).sum(),
      indices.map((i) => whole[start + i] | 0).sum(),
    ];
    expect(await Promise.all(sums)).toEqual([321, 640, 320, 320]);
  }
  await RemoteIntStream.range(0, 10)
    .with({ partitionSize: 2, strict: true })
    .forEach((i) => {
      tail[i] = i;
    });
  expect(whole[start + 9]).toBe(9);
});
