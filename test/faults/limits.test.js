import { Collectors, RemoteIntStream } from 'fanfold';
import { expect, test } from 'vitest';

const few = RemoteIntStream.range(0, 10).with({ partitionSize: 5 });
const next = (x) => x + 1;
const withStages = (count) => Array.from({ length: count }).reduce((stream) => stream.map(next), few);

test('a stream of 4,096 stages runs, and one more is refused at once', async () => {
  const longest = withStages(4096);
  expect(() => longest.map(next)).toThrow(/at most 4096 stages/);
  expect(await longest.max()).toBe(4105);
});

test('streams nest 200 deep inside flatMap', async () => {
  const nest = (depth) => (depth === 0 ? RemoteIntStream.of(1) : RemoteIntStream.of(depth - 1).flatMap(nest));
  expect(await few.flatMap(() => nest(200)).sum()).toBe(10);
});

test('a lambda that captures too much stays, says so, and is right', async () => {
  const table = new Uint8Array(2 ** 30 + 1);
  table[3] = 7;
  const stream = few.map((x) => table[x]);
  await expect(stream.with({ strict: true }).sum()).rejects.toThrow(/more than 1 GiB through `table`.*share\(\)/);
  expect(await stream.sum()).toBe(7);
});

test('a result that cannot fit is refused before it is built', async () => {
  const stream = RemoteIntStream.range(-(2 ** 31), 2 ** 31 - 1);
  await expect(stream.toArray()).rejects.toThrow(/too large.*batches\(\)/);
  await expect(stream.boxed().toArray()).rejects.toThrow(RangeError);
  await expect(RemoteIntStream.generate(() => 1).collect(Collectors.toList())).rejects.toThrow(RangeError);
});
