import { availableParallelism } from 'node:os';
import { createPool, LambdaError, OwnerUnavailableError, PoolClosedError, WorkerCrashError } from '@fanfold/workers';
import { isPool, schedulerOf } from '@fanfold/workers/internal';
import { afterEach, expect, test, vi } from 'vitest';
import { openSession, testPool } from './fixtures/harness.js';

afterEach(() => vi.unstubAllEnvs());

test.each([
  [{ size: 0 }, RangeError, /size must be a whole number from 1/],
  [{ size: 1.5 }, RangeError, /1\.5/],
  [{ size: '2' }, TypeError, /"2"/],
  [{ maxHeapMb: 1 }, RangeError, /maxHeapMb/],
  [{ maxHeapMb: Number.NaN }, RangeError, /NaN/],
  [{ threads: 2 }, TypeError, /no option "threads"/],
  [4, TypeError, /size, maxHeapMb/],
])('createPool(%o) is refused', (options, Fault, message) => {
  expect(() => createPool(options)).toThrow(Fault);
  expect(() => createPool(options)).toThrow(message);
});

test('the default size is FANFOLD_WORKERS, or else the number of cores', () => {
  vi.stubEnv('FANFOLD_WORKERS', '');
  expect(createPool().size).toBe(availableParallelism());
  vi.stubEnv('FANFOLD_WORKERS', '7');
  expect([createPool().size, createPool({ size: 3 }).size]).toEqual([7, 3]);
});

test.each(['0', '-1', '2.5', 'many', '4 cores'])('FANFOLD_WORKERS=%s is refused', (text) => {
  vi.stubEnv('FANFOLD_WORKERS', text);
  expect(() => createPool()).toThrow(/FANFOLD_WORKERS must be a whole number/);
});

test('a worker starts within the least heap limit, and knows its room', async () => {
  const room = await openSession(testPool({ size: 1, maxHeapMb: 16 }).scheduler).run(({ heapRoom }) => heapRoom());
  expect(room).toBeGreaterThan(2 ** 20);
  expect(room).toBeLessThan(16 * 2 ** 20);
});

test('only a pool has a scheduler, and undefined has the default one', () => {
  expect([isPool(createPool()), isPool({ size: 1 }), isPool(null)]).toEqual([true, false, false]);
  expect(() => schedulerOf({ size: 1 })).toThrow(TypeError);
  expect(schedulerOf(undefined)).toBe(schedulerOf(undefined));
});

test.each([
  [LambdaError, 'FANFOLD_LAMBDA'],
  [WorkerCrashError, 'FANFOLD_WORKER_CRASH'],
  [PoolClosedError, 'FANFOLD_POOL_CLOSED'],
  [OwnerUnavailableError, 'FANFOLD_OWNER_UNAVAILABLE'],
])('%o has the code %s', (Fault, code) => {
  const error = new Fault('why', { cause: 1 });
  expect([error.code, error.cause, error.stack.split('\n')[0]]).toEqual([code, 1, `${Fault.name}: why`]);
  const Subclass = class extends Fault {};
  const verdicts = [error instanceof Subclass, new Subclass() instanceof Fault, new Error() instanceof Fault];
  expect(verdicts).toEqual([false, true, false]);
});
