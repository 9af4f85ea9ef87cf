import { Collectors, PoolClosedError, RemoteIntStream, RemoteLongStream, WorkerCrashError } from 'fanfold';
import { expect, test } from 'vitest';
import { inProcess } from './fixtures/child.js';
import { beacon, failureOf, poolForTest, shortQuery } from './fixtures/work.js';

const huge = RemoteLongStream.range(0n, 10n ** 15n);
const never = () => new Promise(() => {});

test('a worker that fills its heap fails its own query only, and is replaced', async () => {
  const executor = poolForTest({ size: 1, maxHeapMb: 24 });
  const hoard = (x) => {
    for (const kept = []; ; ) kept.push(Array(1000).fill(x));
  };
  for (const _ of [1, 2]) {
    const crashing = RemoteIntStream.of(1).with({ executor, partitionSize: 1 }).forEach(hoard);
    const [error, sum] = await Promise.all([failureOf(crashing), shortQuery(executor)]);
    expect(error).toBeInstanceOf(WorkerCrashError);
    expect([error.message, sum]).toEqual([expect.stringContaining('maxHeapMb'), 9900]);
  }
});

test('workers with small heaps can make a large result, since they hand it over in parts', async () => {
  const executor = poolForTest({ size: 2, maxHeapMb: 48 });
  const stream = RemoteIntStream.range(0, 600_000).with({ executor, partitionSize: 600_000 });
  expect(await stream.collect(Collectors.toList())).toHaveLength(600_000);
});

test('close() settles every pending query, whatever it is doing', async () => {
  const executor = poolForTest({ size: 2 });
  const options = { executor, partitionSize: 1000 };
  const [calls, hasBegun] = beacon();
  const last = [];
  const queries = {
    running: huge
      .with(options)
      .map((x) => x + 1n)
      .sum(),
    stuck: RemoteIntStream.of(1)
      .with(options)
      .forEach(() => {
        for (;;) calls.set(1);
      }),
    pulled: huge
      .with(options)
      .filter((x) => x < 0n)
      [Symbol.asyncIterator]()
      .next(),
    here: huge.with(options).forEach((x) => last.splice(0, 1, x)),
    reading: RemoteIntStream.from({ [Symbol.asyncIterator]: () => ({ next: never }) })
      .with(options)
      .sum(),
    awaiting: RemoteIntStream.of(1).with(options).forEach(never),
  };
  const closed = [];
  for (const [name, query] of Object.entries(queries)) {
    query.catch((error) => error instanceof PoolClosedError && closed.push(name));
  }
  await hasBegun;
  await executor.close();
  expect(closed.sort()).toEqual(Object.keys(queries).sort());
  await expect(shortQuery(executor)).rejects.toThrow(PoolClosedError);
});

test.each([1, 2])('on a pool of %i, short queries finish while endless ones go on', async (size) => {
  const executor = poolForTest({ size });
  const [calls, hasBegun] = beacon();
  const long = huge.with({ executor, partitionSize: 10 ** 14 });
  for (const _ of [1, 2, 3]) failureOf(long.forEach(() => calls.set(1)));
  await hasBegun;
  expect(await Promise.all([1, 2, 3].map(() => shortQuery(executor)))).toEqual([9900, 9900, 9900]);
});

test('a stream from flatMap is consumed on the only worker', async () => {
  const stream = RemoteIntStream.range(0, 10).with({
    executor: poolForTest({ size: 1 }),
    partitionSize: 2,
    strict: true,
  });
  const nested = stream.flatMap((a) => RemoteIntStream.range(0, a).flatMap((b) => RemoteIntStream.range(0, b)));
  expect(await nested.count()).toBe(120);
});

test('collections in the middle of a query lose nothing, though nothing holds its pool or its data', async () => {
  const script = `
    (await import('node:v8')).setFlagsFromString('--expose-gc');
    const collect = (await import('node:vm')).runInNewContext('gc');
    const timer = setInterval(collect, 20);
    const cell = sharedArray(Int32Array, 1);
    const sum = await RemoteIntStream.from(sharedArray(Int32Array, 300_000).fill(2))
      .with({ executor: createPool({ size: 2 }), partitionSize: 1000 })
      .map((x) => (Math.random() < 0.001 && Atomics.wait(cell, 0, 0, 2), x + 1))
      .sum();
    clearInterval(timer);
    return sum;`;
  expect(await inProcess(script)).toBe(900_000);
});
