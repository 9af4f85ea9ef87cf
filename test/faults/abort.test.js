// Every query here would run for minutes or for ever, so a test passes only if the abort takes effect.
import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Collectors, createPool, RemoteIntStream, RemoteLongStream, RemoteStream, sharedArray } from 'fanfold';
import { afterAll, expect, test } from 'vitest';
import { beacon, endless, failureOf, shortQuery } from './fixtures/work.js';

const executor = createPool({ size: 2 });
afterAll(() => executor.close());

const huge = () => RemoteLongStream.range(0n, 10n ** 15n);
const never = () => new Promise(() => {});
const cell = sharedArray(Int32Array, 1);

function spin() {
  for (;;);
}

const QUERIES = {
  'a kernel': (options) =>
    huge()
      .with(options)
      .map((x) => x * 3n)
      .sum(),
  'a collector': (options) =>
    huge()
      .with(options)
      .collect(Collectors.groupingBy((x) => `${x % 7n}`, Collectors.counting())),
  'a sequential stream': (options) =>
    huge()
      .with(options)
      .sequential()
      .anyMatch((x) => x < 0n),
  'a lambda that stays': (options, last = []) =>
    huge()
      .with(options)
      .forEach((x) => last.splice(0, 1, x)),
  'an endless source': (options) => endless().with(options).map(Math.abs).max(),
  'an endless inner stream': (options) =>
    RemoteIntStream.of(1)
      .with(options)
      .flatMap(() => RemoteIntStream.generate(() => 1))
      .max(),
  'an iterator that finds nothing': (options) =>
    huge()
      .with(options)
      .filter((x) => x < 0n)
      [Symbol.asyncIterator]()
      .next(),
  'a source that never answers': (options) =>
    RemoteIntStream.from({ [Symbol.asyncIterator]: () => ({ next: never }) })
      .with(options)
      .sum(),
  'an action that never settles': (options) => RemoteIntStream.of(1).with(options).forEach(never),
  'a lambda that never returns': (options) => RemoteIntStream.of(1).with(options).map(spin).sum(),
  'a lambda that waits for ever': (options) =>
    RemoteIntStream.of(1)
      .with(options)
      .forEach(() => Atomics.wait(cell, 0, 0)),
  'a pattern that backtracks': (options) =>
    RemoteStream.of(`${'a'.repeat(60)}!`)
      .with(options)
      .anyMatch((text) => /^(a+)+$/.test(text)),
};

test.each(Object.entries(QUERIES))('an abort ends %s, and the pool works on', async (_, query) => {
  await executor.ready();
  const controller = new AbortController();
  const failure = failureOf(query({ executor, signal: controller.signal }));
  await sleep(100);
  const reason = { why: 'the user left' };
  controller.abort(reason);
  expect(await failure).toBe(reason);
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  expect(await shortQuery(executor)).toBe(9900);
});

test('a signal that is already aborted lets nothing run', async () => {
  const seen = [];
  const stream = RemoteIntStream.of(1).with({ signal: AbortSignal.abort('early') });
  expect([await failureOf(stream.forEach((x) => seen.push(x))), seen]).toEqual(['early', []]);
});

test.each([
  ['returns', (calls) => () => calls.incrementAndGet()],
  [
    'never returns',
    (calls) => () => {
      for (;;) calls.incrementAndGet();
    },
  ],
])('no effect of a lambda that %s follows the rejection', async (_, actionOn) => {
  const controller = new AbortController();
  const [calls, hasBegun] = beacon();
  const failure = failureOf(huge().with({ executor, signal: controller.signal }).forEach(actionOn(calls)));
  await hasBegun;
  controller.abort();
  await failure;
  const count = calls.get();
  await shortQuery(executor);
  expect(calls.get()).toBe(count);
});

test('queries that wait behind stuck workers finish once those are aborted', async () => {
  const controller = new AbortController();
  const [calls, areStuck] = beacon(2);
  const stuck = RemoteIntStream.of(1, 2).with({ executor, signal: controller.signal, partitionSize: 1 });
  const failure = failureOf(stuck.forEach(() => spin(calls.incrementAndGet())));
  await areStuck;
  const others = [1, 2, 3].map(() => shortQuery(executor));
  controller.abort();
  expect([(await failure).name, ...(await Promise.all(others))]).toEqual(['AbortError', 9900, 9900, 9900]);
});
