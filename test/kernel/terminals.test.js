import { Collectors, createPool, RemoteDoubleStream, RemoteIntStream, RemoteLongStream, share } from 'fanfold';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { expectEqual } from '../fixtures/equal.js';
import { PlainCollectors } from '../streams/fixtures/plain-collectors.js';
import { PlainLoop } from '../streams/fixtures/plain-loop.js';
import { pipelines, requestOf, runs } from './fixtures/pipelines.js';

const executor = createPool({ size: 2 });
afterAll(() => executor.close());

const STREAMS = { int: RemoteIntStream, long: RemoteLongStream, double: RemoteDoubleStream };
const MAPS = { int: 'mapToInt', long: 'mapToLong', double: 'mapToDouble' };
const outcomeOf = (promise) => promise.catch(({ name, message }) => ({ name, message }));
const entriesOf = (result) => (result instanceof Map ? [...result] : result);

/** Holds a terminal on workers, in kernels, equal to the same on the calling thread in JavaScript. */
async function expectSame(stream, finish, partitionSize) {
  const expected = await outcomeOf(finish(stream.sequential().with({ tier: 'js' })));
  const actual = await outcomeOf(finish(stream.with({ executor, partitionSize })));
  expectEqual(entriesOf(actual), entriesOf(expected));
}

/** Holds a terminal equal to the model's, both in kernels on workers and in JavaScript on the calling thread. */
async function expectModelled(kind, values, finish, partitionSize) {
  const expected = entriesOf(finish(PlainLoop.from(kind, values), PlainCollectors));
  const stream = STREAMS[kind].from(values);
  for (const way of [stream.with({ executor, partitionSize }), stream.sequential().with({ tier: 'js' })]) {
    expectEqual(entriesOf(await finish(way, Collectors)), expected);
  }
}

function streamOf({ kind, stages }, slab) {
  const { first, length } = slab;
  const last = kind === 'long' && first !== undefined ? first + BigInt(length - 1) : first + length - 1;
  let stream =
    first === undefined || length === 0
      ? STREAMS[kind].from(length ? slab : [])
      : STREAMS[kind].rangeClosed(first, last);
  for (const { type, fn, to } of stages.filter((stage) => stage.fn)) {
    stream = stream[{ filter: 'filter', require: 'takeWhile' }[type] ?? MAPS[to]](fn);
  }
  return stream;
}

test('generated pipelines give the same answers and errors in kernels on workers', async () => {
  const terminals = fc.constantFrom('toArray', 'summaryStatistics', 'variance', 'findFirst');
  const agrees = fc.asyncProperty(pipelines, terminals, (pipeline, terminal) =>
    expectSame(streamOf(requestOf(pipeline), pipeline.slabs[0]), (stream) => stream[terminal](), pipeline.stride),
  );
  await fc.assert(agrees, runs(80));
});

const length = 100_003;
const scrambled = share(Int32Array.from({ length }, (_, i) => Math.imul(i ^ (i >>> 7), 0x9e3779b1)));
const ints = RemoteIntStream.from(scrambled);
const longValues = BigInt64Array.from(scrambled, (x) => BigInt(x) * 4_294_967_291n);
const doubleValues = Float64Array.from(scrambled, (x, i) => (x / 7) * 2 ** ((i % 5) * 30 - 60));
const longs = RemoteLongStream.from(longValues);
const doubles = RemoteDoubleStream.from(doubleValues);

describe('groupingBy', () => {
  const keys = {
    near: (x) => x % 100,
    'at the ends of 32 bits': (x) => (x < 0 ? -(2 ** 31) + (x & 3) : 2 ** 31 - 1 - (x & 3)),
    'near the greatest int': (x) => 2 ** 31 - 1 - (x & 7),
    'now and then a fraction': (x) => (x % 50_021 === 0 ? 0.5 : x & 15),
    'far apart': (x) => (x % 500) * 1_000_003,
    'near at first and then far apart': (x) => (x % 30_011 === 0 ? x : x & 63),
    many: (x) => x % 40_000,
    booleans: (x) => x % 3 === 0,
    labels: (x) => (x < -1e9 ? 'low' : x > 1e9 ? 'high' : x % 2 === 0 ? null : Number.NaN),
    'labels and booleans': (x) => (x < 0 ? x % 2 === 0 : x % 3 === 0 ? 'true' : 1),
    'both zeros': (x) => (x < 0 ? -0 : x % 2 === 0 ? 0 : undefined),
    bigints: (x) => BigInt(x % 50),
    'now and then a wide bigint': (x) => BigInt(x % 5) + (x % 50_021 === 0 ? 2n ** 32n : 0n),
    'numbers and equal bigints': (x) => (x < 0 ? x & 3 : BigInt(x & 3)),
  };
  const downstreams = {
    counts: (C) => C.counting(),
    ints: (C) => C.summarizingInt((x) => x),
    longs: (C) => C.summarizingLong((x) => BigInt(x) * 4_294_967_291n),
    doubles: (C) => C.summarizingDouble((x) => (x % 9973 === 0 ? x * 1e40 : x % 7 === 0 ? x * 1e-30 : x / 7)),
  };
  const cases = Object.keys(keys).flatMap((key) => Object.keys(downstreams).map((downstream) => [downstream, key]));

  test.each(cases)('gives the %s of keys that are %s, in the order first seen', (downstream, key) => {
    const finish = (stream, C) => stream.collect(C.groupingBy(keys[key], downstreams[downstream](C)));
    return expectModelled('int', scrambled.subarray(0, 120_001), finish, 50_001);
  });

  test('keeps two queries on one thread apart', async () => {
    const stream = ints.with({ executor, partitionSize: 10_000 });
    const countBy = (k) => stream.collect(Collectors.groupingBy((x) => x & k, Collectors.counting()));
    expect((await Promise.all([1, 3, 7].map(countBy))).map(({ size }) => size)).toEqual([2, 4, 8]);
  });
});

test('a sequential run over very many groups lets the event loop turn, and so can be aborted', async () => {
  const controller = new AbortController();
  const onProgress = ({ done }) => done > 1e6 && setImmediate(() => controller.abort());
  const stream = RemoteIntStream.range(0, 2e9).sequential().with({ signal: controller.signal, onProgress });
  const counting = stream.collect(Collectors.groupingBy((x) => x % 300_000, Collectors.counting()));
  await expect(counting).rejects.toMatchObject({ name: 'AbortError' });
});

describe('partitioningBy', () => {
  test('names the false side, if the sums of both are too large', async () => {
    const collector = Collectors.partitioningBy(
      (x) => x < 5e6,
      Collectors.summingInt(() => 2e9),
    );
    await expect(RemoteIntStream.range(0, 11e6).collect(collector)).rejects.toThrow('The sum is 12000000000000000');
  });

  const tests = {
    'splits the elements': (x) => x % 3 === 0,
    'gives numbers': (x) => x % 3,
    'always holds': (x) => x !== 0.5,
    'never holds': (x) => x === 0.5,
  };
  const downstreams = [(C) => C.counting(), (C) => C.averagingInt((x) => x), (C) => C.summingDouble((x) => x / 7)];

  test.each(Object.keys(tests))('totals both sides, with a test that %s', async (name) => {
    for (const downstream of downstreams) {
      const finish = (stream, C) => stream.collect(C.partitioningBy(tests[name], downstream(C)));
      await expectModelled('int', scrambled.subarray(0, 120_001), finish, 50_001);
    }
  });

  test.each(downstreams)('rejects a test that gives a promise (%#)', async (downstream) => {
    const collector = Collectors.partitioningBy(async (x) => x > 0, downstream(Collectors));
    await expect(ints.with({ executor, partitionSize: 50_001 }).collect(collector)).rejects.toThrow(
      /partitioningBy.*promise/,
    );
  });
});

describe.each([
  ['longs', ints.mapToLong((x) => BigInt(x % 70_000)), [2n ** 31n, -(2n ** 31n) - 1n, 2n ** 32n]],
  ['doubles', ints.mapToDouble((x) => (x % 70_000) | 0), [-0, Number.NaN, 0.5, 2 ** 31]],
])('distinct %s that are 32-bit integers but for one', (kind, stream, strangers) => {
  test.each(strangers)('keeps first occurrences around %s', async (stranger) => {
    const values = await stream.toArray();
    [values[7], values[50_000], values[85_000]] = [values[1] - values[1], stranger, stranger];
    const text = (x) => (Object.is(x, -0) ? '-0' : String(x));
    const source = STREAMS[kind.slice(0, -1)].from(values);
    for (const way of [source.sequential().with({ tier: 'js' }), source.with({ executor, partitionSize: 70_001 })]) {
      expect(Array.from(await way.distinct().toArray(), text).join()).toBe(
        [...new Set(Array.from(values, text))].join(),
      );
    }
  });
});

test.each([
  ['ints on the edges', (stream) => stream.map((x) => x % 1001), { bins: 20, min: -1000, max: 1000 }],
  ['tenths on rounded edges', (stream) => stream.mapToDouble((x) => (x % 13) / 10), { bins: 7, min: -0.7, max: 0.7 }],
  ['longs', (stream) => stream.mapToLong((x) => BigInt(x) * 1_000_003n), { bins: 100 }],
  ['one value', (stream) => stream.map(() => 5), { bins: 3 }],
])('histogram of %s', (_name, mapped, options) =>
  expectModelled('int', scrambled, (stream) => mapped(stream).histogram(options), 70_001),
);

test('histogram of longs past 2^53 is the same in kernels', () =>
  expectSame(longs, (stream) => stream.histogram({ bins: 1000 }), 70_001));

test.each([
  ['ints', 'int', scrambled],
  ['longs', 'long', longValues],
  ['doubles', 'double', doubleValues],
  ['few values', 'int', scrambled.map((x) => x & 3)],
])('variance of %s', (_name, kind, values) => expectModelled(kind, values, (stream) => stream.variance(), 70_001));

describe.each([
  ['ints', ints],
  ['longs', longs],
  ['doubles', doubles],
  ['few values', ints.map((x) => x & 3)],
])('of %s', (_name, stream) => {
  test('distinct keeps first occurrences', async () => {
    const keys = stream.mapToInt((x) => (Number(x) % 200_003) | 0);
    const actual = await keys.with({ executor, partitionSize: 70_001 }).distinct().toArray();
    expect(actual.join()).toBe([...new Set(await keys.toArray())].join());
  });

  test.each([1, 10, 1000])('sorted().limit(%i) is the start of the sorted array', async (limit) => {
    const least = await stream.with({ executor, partitionSize: 70_001 }).sorted().limit(limit).toArray();
    expect([...least]).toEqual([...(await stream.toArray()).sort().subarray(0, limit)]);
  });

  test('each quantile is that of the sorted array', async () => {
    const sorted = (await stream.toArray()).slice().sort();
    for (const rank of [0, (length - 1) / 2, length - 1]) {
      const onWorkers = stream.with({ executor, partitionSize: 70_001 });
      expect(await onWorkers.quantiles([rank / (length - 1)])).toEqual([Number(sorted[rank])]);
    }
  });
});

test.each([
  ['a late -0 before zeros', 0, -0],
  ['a late number before NaNs', Number.NaN, 5],
])('sorted().limit() puts %s', async (_name, usual, late) => {
  const stream = RemoteDoubleStream.from(new Float64Array(length).fill(usual).with(length - 5, late));
  const least = await stream.with({ executor, partitionSize: 70_001 }).sorted().limit(2).toArray();
  expect([...least]).toEqual([late, usual]);
});

test.each([
  ['known', (stream) => stream],
  ['unknown', (stream) => stream.filter((x) => x >= 0)],
])('millions of values, whose number is %s, are gathered whole for ordering', async (_name, narrowed) => {
  const count = 2 ** 21 + 1;
  const shuffled = narrowed(RemoteIntStream.range(0, count).map((i) => (i * 1009) % count)).with({ executor });
  expect(await shuffled.median()).toBe(2 ** 20);
  const sorted = await shuffled.sorted().toArray();
  expect([sorted.length, sorted.every((value, at) => value === at)]).toEqual([count, true]);
});

test.each([3, length])('sorted().toArray() of %i values is a plain array with a buffer of its own', async (count) => {
  class Readings extends Int32Array {}
  const values = new Readings(scrambled.subarray(0, count));
  for (const source of [values, share(values)]) {
    const stream = RemoteIntStream.from(source);
    for (const way of [stream.sequential(), stream.with({ executor, partitionSize: 70_001 })]) {
      const sorted = await way.sorted().toArray();
      expect([sorted.constructor, sorted.buffer.constructor]).toEqual([Int32Array, ArrayBuffer]);
      expect(new Int32Array(sorted.buffer).join()).toBe(values.toSorted().join());
      expect(source.join()).toBe(scrambled.subarray(0, count).join());
    }
  }
});

test('the median of an ordinary array is that of its shared copy', async () => {
  const medians = [scrambled, scrambled.slice()].map((values) =>
    RemoteIntStream.from(values).with({ executor, partitionSize: 70_001 }).median(),
  );
  const middle = scrambled.toSorted()[(length - 1) / 2];
  expect(await Promise.all(medians)).toEqual([middle, middle]);
});

test('one NaN makes the median NaN', async () => {
  expect(await RemoteDoubleStream.from(Float64Array.from(scrambled).with(77, Number.NaN)).median()).toBeNaN();
});

test('an endless loop beyond a short-circuit is never waited for', async () => {
  const reachesZero = (start) => {
    let n = start;
    while (n !== 0) n = (n + 2) % 8;
    return true;
  };
  const stream = RemoteIntStream.from(Int32Array.of(2, 1, 4, 6)).with({ executor, partitionSize: 4 });
  expect(await stream.filter(reachesZero).findFirst()).toBe(2);
});

test.each(['sum', 'variance', 'summaryStatistics', 'toArray'])('explain(%j) tells of SIMD', async (terminal) => {
  const { stages } = await ints.filter((x) => x % 3 === 0).explain(terminal);
  expect(stages.map(({ tier }) => tier)).toEqual(stages.map(() => 'simd'));
});

test.each([
  ['labels', Collectors.groupingBy((x) => (x < 0 ? 'early' : 'late'), Collectors.counting())],
  ['bigints', Collectors.groupingBy((x) => BigInt(x % 9), Collectors.counting())],
  ['a test', Collectors.partitioningBy((x) => x % 2 === 0, Collectors.counting())],
])('counting by %s runs in SIMD', async (_name, collector) => {
  expect((await ints.explain('collect', collector)).stages.at(-1).tier).toBe('simd');
});
