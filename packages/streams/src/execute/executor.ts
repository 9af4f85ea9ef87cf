import { isPoolWorker, type Scheduler, schedulerOf } from '@fanfold/workers/internal';
import type { Run } from './caller/run.ts';

/** The pool that a run may use. A pool's own workers start no more, and some runtimes can start none. */
export function workersOf({ options, isParallel }: Pick<Run, 'options' | 'isParallel'>): Scheduler | undefined {
  if (!isParallel || isPoolWorker) return undefined;
  const scheduler = schedulerOf(options.executor);
  return scheduler.unavailable ? undefined : scheduler;
}

/** Why a parallel run has no workers, if it has none. */
export function whyNoWorkers({ options }: Pick<Run, 'options'>): string | undefined {
  return isPoolWorker ? 'it is on a worker already' : schedulerOf(options.executor).unavailable;
}
