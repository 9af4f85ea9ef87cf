import { Worker } from 'node:worker_threads';
import { OwnerUnavailableError, remoteAtomicInteger, remoteAtomicLong, remoteSequence } from '@fanfold/atomics';
import { OWNER } from '@fanfold/atomics/internal';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startOwnerThread } from '../../packages/atomics/src/owner/default-owner.ts';
import { Store } from '../../packages/atomics/src/owner/store.ts';
import { onThread } from './fixtures/threads.js';

/** An owner that a test may end, with its thread. */
async function mortalOwner() {
  const started = new Promise((resolve) => process.once('worker', resolve));
  const options = { [OWNER]: startOwnerThread() };
  const worker = await started;
  onTestFinished(() => worker.terminate());
  return { options, worker };
}

test('a worker makes blocking calls while the thread that started the owner is itself blocked', async () => {
  const { options } = await mortalOwner();
  const hits = remoteAtomicLong('hits', 40n, options);
  const done = new Int32Array(new SharedArrayBuffer(4));
  const work = ({ fromHandle }, { handle, done }) => {
    const seen = fromHandle(handle).updateAndGet((value) => value + 2n);
    Atomics.store(done, 0, Number(seen));
    Atomics.notify(done, 0);
  };
  const finished = onThread(work, { handle: hits.toHandle(), done });
  Atomics.wait(done, 0, 0, 30_000);
  expect([done[0], hits.get()]).toEqual([42, 42n]);
  await finished;
});

test('ids are unique across threads, and rise on each', async () => {
  const ids = remoteSequence('rows', { blockSize: 7 });
  const first = ids.next();
  const draw = ({ fromHandle }, handle) => {
    const ids = fromHandle(handle);
    return BigInt64Array.from({ length: 500 }, () => ids.next());
  };
  const drawn = await Promise.all([1, 2, 3].map(() => onThread(draw, ids.toHandle())));
  expect(new Set([first, ids.next(), ...drawn.flatMap((part) => [...part])]).size).toBe(1502);
  expect(drawn.map((part) => part.toSorted())).toEqual(drawn);
});

test('a thread that is terminated in the middle of its calls holds up no other', async () => {
  const hits = remoteAtomicInteger('interrupted');
  const code = `import(${JSON.stringify(new URL('../../dist/atomics.js', import.meta.url))}).then(({ fromHandle }) => {
    for (const hits = fromHandle(require('node:worker_threads').workerData); ; ) hits.updateAndGet((v) => v + 1);
  })`;
  const worker = new Worker(code, { eval: true, workerData: hits.toHandle(), execArgv: [] });
  await vi.waitFor(() => expect(hits.get()).toBeGreaterThan(50), { timeout: 30_000 });
  await worker.terminate();
  expect(hits.incrementAndGet()).toBeGreaterThan(51);
});

test('once the owner has died, pending and later calls fail on every thread, and nothing starts again', async () => {
  const { options, worker } = await mortalOwner();
  const hits = remoteAtomicInteger('hits', 0, options);
  hits.set(5);
  const untilFailure = ({ fromHandle }, handle) => {
    try {
      for (const hits = fromHandle(handle); ; ) hits.incrementAndGet();
    } catch (error) {
      return error.message;
    }
  };
  const blocked = onThread(untilFailure, hits.toHandle());
  await vi.waitFor(() => expect(hits.get()).toBeGreaterThan(5), { timeout: 30_000 });
  const stopped = worker.terminate();
  const pending = Promise.allSettled(Array.from({ length: 2000 }, () => hits.async().updateAndGet((v) => v + 1)));
  await stopped;
  expect((await pending).at(-1).reason).toBeInstanceOf(OwnerUnavailableError);
  expect(await blocked).toMatch(/is not running/);
  expect(() => hits.get()).toThrow(OwnerUnavailableError);
  expect(() => remoteAtomicInteger('hits', 0, options).get()).toThrow(/is not running \(it exited/);
  await expect(hits.async().get()).rejects.toThrow(OwnerUnavailableError);
});

test('an owner that ends with the worker that started it is seen to be dead', async () => {
  const exited = new Promise((resolve) => process.once('worker', (worker) => worker.once('exit', resolve)));
  const handle = await onThread(({ remoteAtomicInteger }) => remoteAtomicInteger('orphan').toHandle());
  await exited;
  await expect(onThread(({ fromHandle }, handle) => fromHandle(handle).get(), handle)).rejects.toThrow(/not running/);
});

test('calls that get no answer fail after timeoutMs, and say that their outcome is unknown', async () => {
  const { options, worker } = await mortalOwner();
  const hits = remoteAtomicInteger('hits', 0, { ...options, timeoutMs: 50 });
  // Nobody is told of this death, so the owner only seems slow.
  worker.removeAllListeners('exit');
  await worker.terminate();
  const unknown = /did not answer in 50 ms; the call may or may not have taken effect/;
  expect(() => hits.get()).toThrow(unknown);
  const calls = await Promise.allSettled(Array.from({ length: 5000 }, () => hits.async().updateAndGet((v) => v)));
  expect(calls.every(({ reason }) => unknown.test(reason.message))).toBe(true);
});

test('where blocking is forbidden, the error points to async(), which works', async () => {
  const wait = vi.spyOn(Atomics, 'wait').mockImplementation(() => {
    throw new TypeError('Atomics.wait cannot be called in this context');
  });
  onTestFinished(() => wait.mockRestore());
  const hits = remoteAtomicInteger('hits', 0, (await mortalOwner()).options);
  expect(() => hits.incrementAndGet()).toThrow(/async\(\)/);
  expect(await hits.async().incrementAndGet()).toBe(1);
});

test('fake timers hold no call up', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const hits = remoteAtomicInteger('hits', 0, { [OWNER]: startOwnerThread() });
  expect([await hits.async().incrementAndGet(), hits.incrementAndGet()]).toEqual([1, 2]);
});

const increment = (id, key, ttlMs) => ({ id, key, ttlMs, initial: '0', command: { op: 'add', delta: '1', bits: 32 } });

test('a request that arrives again gets its first reply, and has no second effect', () => {
  const store = new Store();
  expect(['a', 'b', 'a', 'c'].map((id) => store.apply(increment(id, 'key'), 0))).toEqual(['0', '1', '0', '2']);
});

test('each use of an entry starts its idle time again', () => {
  const store = new Store();
  const replies = [0, 9, 18, 28].map((now) => store.apply(increment(`${now}`, 'key', 10), now));
  expect(replies).toEqual(['0', '1', '2', '0']);
});

test('expired entries are dropped, though nobody asks for them', () => {
  const store = new Store();
  for (let now = 0; now < 50_000; now++) store.apply(increment(`${now}`, `${now}`, 10), now);
  expect(store.size).toBeLessThan(2000);
});
