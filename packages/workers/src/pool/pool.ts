import { availableParallelism, environmentVariable, overridingHeapFlag, startThread, warn } from '#platform';
import { checkOptions, checkWhole } from '../arguments.ts';
import { checkArity } from '../extra-arguments.ts';
import { describeValue } from '../platform/describe-value.ts';
import { ASYNC_DISPOSE } from '../platform/index.ts';
import { processWide } from '../platform/process-wide.ts';
import runtime from './runtime.ts?embedded';
import type { Scheduler } from './scheduler.ts';
import { WorkerPool } from './worker-pool.ts';

const MOST_WORKERS = 1024;
/** With less, V8 can end the whole process while a worker starts. */
const LEAST_HEAP_MB = 16;
const MOST_HEAP_MB = 2 ** 20;

/** Options of `createPool()`. */
export interface PoolOptions {
  /** The most workers that run at once. The default is `FANFOLD_WORKERS`, or else `availableParallelism()`. */
  readonly size?: number;
  /** Each worker's heap limit. A worker that reaches it is replaced, and its query rejects with `WorkerCrashError`. */
  readonly maxHeapMb?: number;
}

/** Worker threads for streams: `stream.with({ executor: pool })`. An idle pool never keeps the process alive. */
export interface Pool extends AsyncDisposable {
  /** The most workers that run at once. */
  readonly size: number;
  /** Starts every worker now, so that the first query does not wait for them. */
  ready(): Promise<void>;
  /** Ends the workers. Queries that are pending, and later ones, reject with `PoolClosedError`. */
  close(): Promise<void>;
}

const pools = processWide('pools.2', () => ({
  schedulers: new WeakMap<object, Scheduler>(),
  dropped: new FinalizationRegistry<WorkerPool>((workers) => workers.abandon()),
  shared: undefined as Scheduler | undefined,
}));

function defaultSize(): number {
  const text = environmentVariable('FANFOLD_WORKERS')?.trim();
  if (!text) return Math.min(availableParallelism(), MOST_WORKERS);
  return checkWhole('environment', 'FANFOLD_WORKERS', /^-?[\d.]+$/.test(text) ? Number(text) : text, 1, MOST_WORKERS);
}

function warnIfOverridden(maxHeapMb: number): void {
  const flag = overridingHeapFlag();
  if (!flag || flag === `--max-old-space-size=${maxHeapMb}`) return;
  warn(
    `maxHeapMb: ${maxHeapMb} has no effect, because ${flag} sets the heap limit of every thread. ` +
      'Take that flag out of NODE_OPTIONS or the command line, or leave out maxHeapMb.',
    'FANFOLD_HEAP_FLAG',
  );
}

function createWorkers(options: PoolOptions): WorkerPool {
  const op = 'createPool';
  const { size = defaultSize(), maxHeapMb } = checkOptions(op, options, ['size', 'maxHeapMb']);
  checkWhole(op, 'size', size, 1, MOST_WORKERS);
  if (maxHeapMb !== undefined) {
    checkWhole(op, 'maxHeapMb', maxHeapMb, LEAST_HEAP_MB, MOST_HEAP_MB);
    warnIfOverridden(maxHeapMb);
  }
  return new WorkerPool(size, (onDeath) => startThread(runtime, { name: 'fanfold', maxHeapMb, onDeath }));
}

/**
 * A pool of its own for some streams. Workers start when they are first needed.
 * @example await using executor = createPool({ size: 4 });
 */
export function createPool(options: PoolOptions = {}): Pool {
  checkArity('createPool', arguments, 1, 'Put every option in one object.');
  const workers = createWorkers(options);
  const close = (): Promise<void> => workers.close();
  const pool = Object.freeze({
    size: workers.size,
    ready: () => workers.ready(),
    close,
    [ASYNC_DISPOSE]: close,
  }) as Pool;
  pools.schedulers.set(pool, workers);
  pools.dropped.register(pool, workers);
  return pool;
}

export function isPool(value: unknown): value is Pool {
  return pools.schedulers.has(value as object);
}

/** Undefined stands for the default pool. */
export function schedulerOf(pool: Pool | undefined): Scheduler {
  if (pool === undefined) {
    pools.shared ??= createWorkers({});
    return pools.shared;
  }
  const scheduler = pools.schedulers.get(pool);
  if (!scheduler) throw new TypeError(`An executor must be a pool from createPool(), not ${describeValue(pool)}`);
  return scheduler;
}
