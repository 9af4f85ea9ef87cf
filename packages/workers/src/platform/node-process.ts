// Not the globals, which jsdom and fake timers replace.
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { builtin } from './node-modules.ts';

const MIB = 2 ** 20;
const DEFAULT_YOUNG_GENERATION_MB = 48;

let cores: number | undefined;

export function availableParallelism(): number {
  cores ??= builtin('node:os').availableParallelism();
  return cores;
}

export function environmentVariable(name: string): string | undefined {
  return process.env[name];
}

export function warn(message: string, code: string): void {
  process.emitWarning(message, { type: 'FanfoldWarning', code });
}

/** Whether `value` is the real `performance`, whose `now()` counts from the same moment on every thread. */
export function isCommonClock(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return value === builtin('node:perf_hooks').performance && !Object.hasOwn(value, 'now');
}

/** Calls `action` as this thread ends, unless another terminates it. */
export function onThreadExit(action: () => void): void {
  process.once('exit', action);
}

/** Resolves once pending timers, messages and I/O have had their turn. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Calls `action` after `ms`, without keeping the process alive for it. Gives the function that cancels it. */
export function startTimer(ms: number, action: () => void): () => void {
  const timer = setTimeout(action, ms).unref();
  return () => clearTimeout(timer);
}

/** The bytes by which this thread's JavaScript heap may still grow. */
export function heapRoom(): number {
  const { heap_size_limit, used_heap_size } = builtin('node:v8').getHeapStatistics();
  // The limit counts the young generation, where nothing can stay.
  const youngMb = builtin('node:worker_threads').resourceLimits.maxYoungGenerationSizeMb ?? DEFAULT_YOUNG_GENERATION_MB;
  return Math.max(0, heap_size_limit - youngMb * MIB - used_heap_size);
}

/** The bytes of memory that this process may still take, within its container's limit if it has one. */
export function memoryRoom(): number {
  const free = builtin('node:os').freemem();
  const limit = process.constrainedMemory?.();
  return limit ? Math.max(0, Math.min(free, limit - process.memoryUsage.rss())) : free;
}
