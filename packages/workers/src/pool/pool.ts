import { availableParallelism, environmentVariable, startThread } from '#platform';
import { describeValue } from '../platform/describe-value.ts';
import { processWide } from '../platform/process-wide.ts';
import runtime from './runtime.ts?embedded';
import type { Scheduler } from './scheduler.ts';
import { WorkerPool } from './worker-pool.ts';

const MOST_WORKERS = 1024;
/** With less, V8 can end the whole process while a worker starts. */
const LEAST_HEAP_MB = 16;
const MOST_HEAP_MB = 2 ** 20;

export interface PoolOptions {
  /** The most workers that run at once. The default is `FANFOLD_WORKERS`, or else `availableParallelism()`. */
  readonly size?: number;
  /** Each worker's heap limit. A worker that reaches it is replaced, and its query rejects with `WorkerCrashError`. */
  readonly maxHeapMb?: number;
}

/** Worker threads for streams: `stream.with({ executor: pool })`. An idle pool never keeps the process alive. */
export interface Pool extends AsyncDisposable {
  readonly size: number;
  /** Starts every worker now, so that the first query does not wait for them. */
  ready(): Promise<void>;
  /** Ends the workers. Queries that are pending, and later ones, reject with `PoolClosedError`. */
  close(): Promise<void>;
}

const pools = processWide('pools', () => ({
  schedulers: new WeakMap<object, Scheduler>(),
  dropped: new FinalizationRegistry<WorkerPool>((workers) => workers.abandon()),
  shared: undefined as Scheduler | undefined,
}));

function checkWhole(label: string, value: unknown, least: number, most: number): number {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) return value as number;
  const Fault = typeof value === 'number' ? RangeError : TypeError;
  throw new Fault(`${label} must be a whole number from ${least} to ${most}, not ${describeValue(value)}`);
}

function defaultSize(): number {
  const text = environmentVariable('FANFOLD_WORKERS')?.trim();
  if (!text) return Math.min(availableParallelism(), MOST_WORKERS);
  return checkWhole('FANFOLD_WORKERS', /^-?[\d.]+$/.test(text) ? Number(text) : text, 1, MOST_WORKERS);
}

function createWorkers(options: PoolOptions): WorkerPool {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`createPool() takes options such as { size: 4 }, not ${describeValue(options)}`);
  }
  const { size = defaultSize(), maxHeapMb, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown) throw new TypeError(`createPool() has no option "${unknown}"; it takes size and maxHeapMb`);
  checkWhole("A pool's size", size, 1, MOST_WORKERS);
  if (maxHeapMb !== undefined) checkWhole('maxHeapMb', maxHeapMb, LEAST_HEAP_MB, MOST_HEAP_MB);
  return new WorkerPool(size, (onDeath) => startThread(runtime, { name: 'fanfold', maxHeapMb, onDeath }));
}

/**
 * A pool of its own for some streams. Workers start when they are first needed.
 * @example await using executor = createPool({ size: 4 });
 */
export function createPool(options: PoolOptions = {}): Pool {
  const workers = createWorkers(options);
  const close = (): Promise<void> => workers.close();
  // Node before 20.4 lacks the symbol, and compilers fall back to this registered one.
  const dispose: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
  const pool = Object.freeze({ size: workers.size, ready: () => workers.ready(), close, [dispose]: close }) as Pool;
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
