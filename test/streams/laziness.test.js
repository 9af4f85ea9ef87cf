import { RemoteIntStream as Ints, RemoteLongStream as Longs, RemoteStream } from 'fanfold';
import { describe, expect, test } from 'vitest';
import { inProcess } from './fixtures/program.js';
import { eachWay, upTo } from './fixtures/ways.js';

const vast = Longs.range(0n, 2n ** 63n - 1n);
const naturals = Ints.iterate(0, (x) => x + 1);

describe.each(eachWay)('%s', (_name, way) => {
  test.each([
    [
      'findFirst on a vast range',
      () =>
        way(vast, 999)
          .filter((x) => x > 50_000n)
          .findFirst(),
      50_001n,
    ],
    [
      'limit on a vast range',
      () =>
        way(vast, 999)
          .filter((x) => x % 1000n === 0n)
          .limit(3)
          .sum(),
      3000n,
    ],
    [
      'takeWhile on a vast range',
      () =>
        way(vast, 999)
          .takeWhile((x) => x < 50_000n)
          .count(),
      50_000,
    ],
    [
      'dropWhile on a vast range',
      () =>
        way(vast, 999)
          .dropWhile((x) => x < 50_000n)
          .findFirst(),
      50_000n,
    ],
    [
      'a skip that could never be walked',
      () =>
        way(vast)
          .skip(2 ** 52)
          .findFirst(),
      2n ** 52n,
    ],
    ['allMatch on an endless source', () => way(naturals, 999).allMatch((x) => x < 50_000), false],
    [
      'distinct on an endless source',
      () =>
        way(naturals, 999)
          .map((x) => x >> 4)
          .distinct()
          .limit(100)
          .sum(),
      4950,
    ],
    [
      'limit after an endless flatMap',
      () =>
        way(Ints.range(1, 50))
          .flatMap((x) => Ints.generate(() => x))
          .limit(5)
          .sum(),
      5,
    ],
    [
      'findFirst in an endless flatMap',
      () =>
        way(Ints.of(7, 8))
          .flatMap((x) => Ints.iterate(x, (y) => y + 2))
          .filter((x) => x > 999)
          .findFirst(),
      1001,
    ],
    [
      'takeWhile in an endless flatMap',
      () =>
        way(Ints.of(0, 1))
          .flatMap(() => naturals)
          .takeWhile((x) => x < 100)
          .sum(),
      4950,
    ],
    [
      'skip and limit after an endless flatMap',
      () =>
        way(Ints.of(0, 1))
          .flatMap(() => naturals)
          .skip(10)
          .limit(2)
          .sum(),
      21,
    ],
    [
      'distinct after an endless flatMap',
      () =>
        way(Ints.of(0, 1))
          .flatMap(() => naturals)
          .distinct()
          .anyMatch((x) => x > 99),
      true,
    ],
  ])('%s ends', async (_title, run, expected) => {
    expect(await run()).toBe(expected);
  });

  test('flatMap closes each inner stream and iterator, even one that it leaves early', async () => {
    const log = [];
    function* inner(x) {
      try {
        yield* [x, x];
      } finally {
        log.push(`iterator ${x}`);
      }
    }
    const stream = Ints.of(1, 2, 3).flatMap((x) => Ints.from(inner(x)).onClose(() => log.push(`stream ${x}`)));
    expect(await way(stream).limit(3).sum()).toBe(4);
    expect(log).toEqual(['iterator 1', 'stream 1', 'iterator 2', 'stream 2']);
  });

  test('flatMap awaits an async inner stream', async () => {
    async function* pair(x) {
      yield* [x, await x];
    }
    expect(
      await way(Ints.range(0, 20))
        .flatMap((x) => Ints.from(pair(x)))
        .sum(),
    ).toBe(380);
  });

  test('an async action is awaited one element at a time', async () => {
    const log = [];
    await way(Ints.range(0, 20))
      .map((x) => x * 2)
      .forEach(async (x) => {
        log.push(x);
        await new Promise((resolve) => setImmediate(resolve));
        log.push(x + 1);
      });
    expect(log).toEqual(upTo(40));
  });

  test.each([
    ['sorted', () => way(naturals).sorted().findFirst(), /sorted.*endless.*limit/],
    [
      'toArray',
      () =>
        way(naturals)
          .map((x) => x)
          .toArray(),
      /toArray.*endless/,
    ],
    ['median', () => way(naturals).median(), /median.*endless/],
    ['histogram', () => way(naturals).histogram({ bins: 2 }), /histogram.*endless/],
    ['toArray', () => way(vast).toArray(), /too large.*batches/],
    ['toArray', () => way(Ints.range(0, 2e9)).boxed().toArray(), /too large/],
    ['count', () => way(vast).count(), /2\^53/],
  ])('%s refuses what it could never finish', async (_op, run, message) => {
    await expect(run()).rejects.toThrow(message);
  });
});

test('nothing runs before a terminal, and a stream can be branched and run again', async () => {
  let calls = 0;
  let factor = 2;
  const counted = RemoteStream.of(1, 2, 3).peek(() => calls++);
  const scaled = counted.mapToInt((x) => x * factor).with({ partitionSize: 1 });
  await scaled.explain('sum');
  expect(calls).toBe(0);
  expect(await scaled.sum()).toBe(12);
  factor = 3;
  expect([await scaled.sum(), await counted.count(), calls]).toEqual([18, 3, 9]);
});

test.each([
  ['a reduction', 'RemoteIntStream.range(0, 5e8).filter((x) => x % 5 === 0).count()', 1e8],
  ['sorted().limit()', 'RemoteIntStream.range(0, 1e8).map((x) => -x).sorted().limit(2).sum()', -199_999_997],
  [
    'batches()',
    '(async () => { let n = 0; for await (const b of RemoteIntStream.range(0, 3e8).map((x) => x >> 1).batches()) n += b.length; return n; })()',
    3e8,
  ],
  [
    'for await',
    '(async () => { let n = 0; for await (const x of RemoteIntStream.range(0, 4e7).map((x) => x & 1)) n += x; return n; })()',
    2e7,
  ],
])('%s runs in bounded memory', async (_name, query, expected) => {
  const { result } = await inProcess(`process.env.FANFOLD_WORKERS = '2'; return [await ${query}, peakMiB()];`);
  expect(result[0]).toBe(expected);
  expect(result[1]).toBeLessThan(250);
});
