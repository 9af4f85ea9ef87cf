import { PoolClosedError, WorkerCrashError } from '@fanfold/workers';
import { startThread } from '@fanfold/workers/internal';
import { expect, test, vi } from 'vitest';
import runtime from '../../../packages/workers/src/pool/runtime.ts?embedded';
import { WorkerPool } from '../../../packages/workers/src/pool/worker-pool.ts';
import { createGate, openSession, testPool } from './fixtures/harness.js';

const deaths = {
  'process.exit': [() => process.exit(3), /code 3/],
  'an uncaught error': [
    () =>
      new Promise(() =>
        setTimeout(() => {
          throw new Error('stray');
        }),
      ),
    /stray/,
  ],
  'the heap limit': [
    () => {
      for (const hoard = []; ; ) hoard.push({ at: hoard.length });
    },
    /maxHeapMb/,
  ],
};

test.each(Object.entries(deaths))('death by %s fails the running call only', async (_, [die, message]) => {
  const session = openSession(testPool({ size: 1, maxHeapMb: 32 }).scheduler, 'setup');
  const [fatal, queued] = await Promise.allSettled([session.run(die), session.run(({ setup }) => setup)]);
  expect(fatal.reason).toBeInstanceOf(WorkerCrashError);
  expect(fatal.reason.message).toMatch(message);
  expect(queued.value).toBe('setup');
});

test('closing a session rejects its queued calls, and waits for the running one', async () => {
  const session = openSession(testPool({ size: 1 }).scheduler);
  const gate = createGate();
  const [running, queued] = [session.run(gate.hold, gate.cells), session.run(() => 1)];
  await gate.reached();
  const closed = vi.fn();
  const closing = session.close().then(closed);
  await expect(queued).rejects.toThrow(PoolClosedError);
  expect(closed).not.toHaveBeenCalled();
  gate.release();
  await Promise.all([running, closing].map((promise) => promise.catch(() => {})));
  expect(closed).toHaveBeenCalled();
  await expect(session.run(() => 1)).rejects.toThrow(PoolClosedError);
});

test('a call that never returns costs its worker, and no other session anything', async () => {
  const { scheduler } = testPool({ size: 1 });
  const [stuck, other] = [openSession(scheduler), openSession(scheduler, 'kept')];
  await other.run(() => {});
  const spins = new Int32Array(new SharedArrayBuffer(4));
  const spin = ({ input }) => {
    for (;;) Atomics.add(input, 0, 1);
  };
  const endless = stuck.run(spin, spins).catch((error) => error);
  const waiting = other.run(({ setup }) => setup);
  await stuck.close();
  const spinsAtClose = Atomics.load(spins, 0);
  expect(await endless).toBeInstanceOf(WorkerCrashError);
  expect(await waiting).toBe('kept');
  expect(Atomics.load(spins, 0)).toBe(spinsAtClose);
});

test('closing a pool settles running, queued and later work', async () => {
  const { pool, scheduler } = testPool({ size: 1 });
  const session = openSession(scheduler);
  const gate = createGate();
  const calls = Promise.allSettled([session.run(gate.hold, gate.cells), session.run(() => 1)]);
  await gate.reached();
  await Promise.all([pool.close(), pool[Symbol.asyncDispose](), session.close()]);
  expect((await calls).map(({ reason }) => reason.name)).toEqual(['PoolClosedError', 'PoolClosedError']);
  expect(() => scheduler.assertOpen()).toThrow(PoolClosedError);
  await expect(openSession(scheduler).run(() => 1)).rejects.toThrow(PoolClosedError);
  await expect(pool.ready()).rejects.toThrow(PoolClosedError);
});

test('closing a pool settles ready()', async () => {
  const { pool } = testPool({ size: 2 });
  const [ready] = await Promise.allSettled([pool.ready(), pool.close()]);
  expect(ready.reason).toBeInstanceOf(PoolClosedError);
});

const launching = (source) => (onDeath) => startThread(source, { name: 'test', onDeath });
const failedStarts = {
  'dies while starting': launching('throw new Error("no threads")'),
  'cannot be created': () => {
    throw new Error('no threads');
  },
};

test.each(Object.entries(failedStarts))('a worker that %s is tried three times, then again later', async (_, fail) => {
  const launch = vi.fn(fail);
  const workers = new WorkerPool(1, launch);
  const session = openSession(workers);
  const outcomes = await Promise.allSettled(Array.from({ length: 50 }, () => session.run(() => 1)));
  expect(new Set(outcomes.map(({ reason }) => String(reason)))).toEqual(
    new Set(['WorkerCrashError: A worker failed to start: no threads']),
  );
  expect(launch).toHaveBeenCalledTimes(3);
  launch.mockImplementation(launching(runtime));
  await vi.waitFor(() => workers.ready(), { timeout: 20_000 });
  expect(await session.run(() => 1)).toBe(1);
  await workers.close();
});

test('a pool that can start only some of its workers carries on with those', async () => {
  const launch = vi.fn(failedStarts['cannot be created']).mockImplementationOnce(launching(runtime));
  const workers = new WorkerPool(4, launch);
  const session = openSession(workers);
  expect(await Promise.all([1, 2, 3, 4].map((n) => session.run(({ input }) => input, n)))).toEqual([1, 2, 3, 4]);
  await workers.close();
});
