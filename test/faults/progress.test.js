import { RemoteIntStream, sharedArray } from 'fanfold';
import { expect, test } from 'vitest';
import { endless, failureOf } from './fixtures/work.js';

const TOTAL = 100;
const cell = sharedArray(Int32Array, 1);

function slowly(x) {
  Atomics.wait(cell, 0, 0, 2);
  return x;
}

test.each([
  ['on workers', (stream) => stream.sum()],
  ['on the calling thread', (stream) => stream.sequential().sum()],
  ['before a stage that stays', (stream) => stream.forEachOrdered(() => {})],
  ['before a second job', (stream) => stream.distinct().map(slowly).count()],
  ['before a sort', (stream) => stream.sorted().toArray()],
  ['with a short-circuit', (stream) => stream.anyMatch((x) => x === 90)],
])('progress rises to the total, %s', async (_, end) => {
  const reports = [];
  const onProgress = (report) => reports.push(report);
  await end(RemoteIntStream.range(0, TOTAL).with({ onProgress, partitionSize: 5 }).map(slowly));
  const counts = reports.map(({ done }) => done);
  expect(counts).toEqual([...new Set(counts)].sort((a, b) => a - b));
  expect([reports.length > 1, reports.at(-1)]).toEqual([true, { done: TOTAL, total: TOTAL }]);
});

test('an unknown total is undefined, and an error of the listener ends the query', async () => {
  const onProgress = (report) => {
    throw report;
  };
  const report = await failureOf(endless().with({ onProgress }).max());
  expect(report).toEqual({ done: expect.any(Number), total: undefined });
});
