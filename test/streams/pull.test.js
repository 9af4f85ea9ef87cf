import { createPool, RemoteIntStream as Ints, RemoteLongStream as Longs, RemoteStream, Spliterator } from 'fanfold';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inProcess } from './fixtures/program.js';
import { eachWay, upTo } from './fixtures/ways.js';

async function drained(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

const turns = async (count) => {
  for (let turn = 0; turn < count; turn++) await new Promise((resolve) => setTimeout(resolve, 2));
};

describe.each(eachWay)('%s', (_name, way) => {
  test('for await gives the elements in order', async () => {
    expect(
      await drained(
        way(Ints.range(0, 300))
          .filter((x) => x >= 100)
          .map((x) => x - 100),
      ),
    ).toEqual(upTo(200));
    expect(await drained(way(Longs.of(2n, 1n)).sorted())).toEqual([1n, 2n]);
    expect(await drained(way(RemoteStream.of(undefined, null)))).toEqual([undefined, null]);
  });

  test("batches are typed arrays of the stream's kind, which the caller may keep and change", async () => {
    const source = Int16Array.from(upTo(200_000), (x) => x % 1000);
    for (const stream of [
      Ints.from(source),
      Ints.from(source).map((x) => x),
      Ints.range(0, 200_000).map((x) => x % 1000),
    ]) {
      const batches = await drained(way(stream, 9973).batches());
      expect(batches.every((batch) => batch instanceof Int32Array && batch.length > 0)).toBe(true);
      expect(batches.flatMap((batch) => [...batch]).join()).toBe(source.join());
      for (const batch of batches) batch.fill(-1);
    }
  });

  test('elements before an error are given first', async () => {
    const seen = [];
    const reading = (async () => {
      for await (const x of way(Ints.range(0, 100)).map((x) => (x < 50 ? x : 0.5))) seen.push(x);
    })();
    await expect(reading).rejects.toThrow(RangeError);
    expect(seen).toEqual(upTo(50));
  });

  test('a consumer that waits holds the source back, and one that leaves closes it', async () => {
    const state = { made: 0, isClosed: false };
    async function* source() {
      try {
        for (;;) yield state.made++;
      } finally {
        state.isClosed = true;
      }
    }
    for await (const x of way(Ints.from(source())).map((x) => x + 1)) {
      if (x < 5) continue;
      let before;
      do {
        before = state.made;
        await turns(30);
      } while (state.made > before && state.made < 1e5);
      break;
    }
    expect(state.made).toBeLessThan(1e5);
    expect(state.isClosed).toBe(true);
  });

  test('a batch does not wait for a source that has stalled', async () => {
    async function* source() {
      yield* [1, 2];
      await new Promise(() => {});
    }
    const batches = way(Ints.from(source()))
      .map((x) => x * 2)
      .batches()
      [Symbol.asyncIterator]();
    expect((await batches.next()).value[0]).toBe(2);
    expect(await batches.return()).toEqual({ done: true, value: undefined });
  });

  test('an abort ends an iteration', async () => {
    const controller = new AbortController();
    const reading = (async () => {
      for await (const x of way(Ints.range(0, 1e9))
        .with({ signal: controller.signal })
        .map((x) => x)) {
        if (x === 3) controller.abort('enough');
      }
    })();
    await expect(reading).rejects.toBe('enough');
  });
});

test('a lambda with side effects runs only for the elements that are pulled', async () => {
  const seen = [];
  for await (const x of Ints.range(0, 1e9).peek((x) => seen.push(x))) if (x === 2) break;
  expect(seen).toEqual([0, 1, 2]);
});

test('calls of next() that overlap are answered in order', async () => {
  const iterator = Ints.range(0, 3)[Symbol.asyncIterator]();
  expect((await Promise.all(upTo(4).map(() => iterator.next()))).map(({ value }) => value)).toEqual([
    0,
    1,
    2,
    undefined,
  ]);
});

test('iterator() is an AsyncIterableX, and takes ix operators', async () => {
  const { result } = await inProcess(`
    const { createRequire } = await import('node:module');
    const require = createRequire(import.meta.resolve('fanfold'));
    const { AsyncIterableX, toArray } = require('ix/asynciterable');
    const { map, take } = require('ix/asynciterable/operators');
    const iterator = RemoteIntStream.iterate(1, (x) => x + 1).iterator();
    return [await toArray(iterator.pipe(map((x) => x * 2), take(3))), Object.getPrototypeOf(iterator.constructor).name === AsyncIterableX.name];`);
  expect(result).toEqual([[2, 4, 6], true]);
});

test("a spliterator's splits cover the source exactly once, in order", async () => {
  const property = fc.asyncProperty(fc.nat(60), fc.array(fc.nat(), { maxLength: 12 }), async (length, cuts) => {
    const parts = [
      Ints.range(0, length)
        .map((x) => x + 1)
        .spliterator(),
    ];
    for (const cut of cuts) {
      const at = cut % parts.length;
      const size = parts[at].estimateSize();
      const prefix = parts[at].trySplit();
      expect(prefix === undefined).toBe(size < 2);
      if (prefix) parts.splice(at, 0, prefix);
    }
    expect(parts.reduce((total, part) => total + part.estimateSize(), 0)).toBe(length);
    const seen = [];
    for (const part of parts) {
      await part.tryAdvance((x) => seen.push(x));
      await part.forEachRemaining((x) => seen.push(x));
      expect([await part.tryAdvance(() => {}), part.estimateSize()]).toEqual([false, 0]);
    }
    expect(seen).toEqual(upTo(length, 1));
  });
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

test('a spliterator tells its characteristics, and does not split through a stateful stage', () => {
  const { ORDERED, SIZED, SUBSIZED, SORTED, DISTINCT, NONNULL } = Spliterator;
  expect(Ints.range(0, 9).spliterator().characteristics()).toBe(
    ORDERED | SIZED | SUBSIZED | SORTED | DISTINCT | NONNULL,
  );
  expect(RemoteStream.of(1, 2).filter(Boolean).unordered().spliterator().characteristics()).toBe(0);
  expect(Ints.range(0, 9).limit(5).spliterator().trySplit()).toBeUndefined();
  expect(
    Ints.generate(() => 1)
      .spliterator()
      .estimateSize(),
  ).toBe(Infinity);
});

test('a consumer that waits holds the workers back, after a costly stretch too', async () => {
  const executor = createPool({ size: 2 });
  const uneven = (x) => {
    let hash = x;
    if (x >= 1e6 && x < 1_020_000)
      for (let round = 0; round < 20_000; round++) hash = (Math.imul(hash, 31) + round) | 0;
    return hash;
  };
  for (let run = 0; run < 3; run++) {
    let [done, seen] = [0, 0];
    const onProgress = (progress) => (done = progress.done);
    for await (const batch of Ints.range(0, 2e9).with({ executor, onProgress }).map(uneven).batches()) {
      seen += batch.length;
      if (seen < 1_020_000) continue;
      for (let before = -1; before < done && done < 1e8; await new Promise((resolve) => setTimeout(resolve, 100))) {
        before = done;
      }
      break;
    }
    expect(done - seen).toBeLessThan(4e7);
  }
  await executor.close();
});
