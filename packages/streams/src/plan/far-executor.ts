import type { Lambda, Obstacle } from '@fanfold/workers/internal';
import type { Backend } from '../execute/parallel/link.ts';
import type { StreamOptions } from './pipeline.ts';

/** The property under which an executor whose threads are in other processes shows itself to the engine. */
export const FAR_EXECUTOR: unique symbol = Symbol.for('fanfold.1.farExecutor');

export interface FarExecutor {
  assertOpen(): void;
  /** Why a lambda that could run on this process's workers cannot run there, if it cannot. */
  obstacleTo(lambda: Lambda): Obstacle | undefined;
  /** `written` holds the objects that a lambda changes, which no copy may hold. */
  backend(written: ReadonlySet<object>): Backend;
}

/** A cluster from `connect()`. */
export interface ClusterExecutor {
  readonly [FAR_EXECUTOR]: object;
}

export function farExecutorOf({ executor }: StreamOptions): FarExecutor | undefined {
  return (executor as { [FAR_EXECUTOR]?: FarExecutor } | null | undefined)?.[FAR_EXECUTOR];
}
