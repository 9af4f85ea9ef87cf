import type { AnyFunction, Lambda, Obstacle } from '@fanfold/lambdas/internal';
import type { FarScan } from '../core/far-scan.ts';
import { FAR_EXECUTOR, type StreamOptions } from '../core/options.ts';
import type { Phase } from './phases.ts';

/** What the planner asks of an executor whose threads are in other processes, such as a cluster. */
export interface FarExecutor {
  assertOpen(): void;
  /** For one pass over files that its machines can see. */
  openScan(): FarScan;
  /** Brings what it knows of its machines up to date, if `isForced` or if a plan may depend on that. It never rejects. */
  refresh(isForced: boolean): Promise<void> | undefined;
  /** Why a lambda of `phase` that could run on this process's workers cannot run there, if it cannot. */
  obstacleTo(lambda: Lambda, phase: Phase): Obstacle | undefined;
  /** Why a lambda of `phase` runs on only some of its machines, if that is so. */
  restrictionOf(fn: AnyFunction, phase: Phase): string | undefined;
}

export function farExecutorOf({ executor }: StreamOptions): FarExecutor | undefined {
  return (executor as { [FAR_EXECUTOR]?: FarExecutor } | null | undefined)?.[FAR_EXECUTOR];
}
