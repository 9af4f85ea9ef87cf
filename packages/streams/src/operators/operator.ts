import type { Role } from '@fanfold/workers/internal';
import type { KernelStage } from '../compile/wasm/kernel.ts';
import type { Fiber, Sink } from '../execute/caller/fiber.ts';
import type { Branch, Feed } from '../execute/parallel/branch.ts';
import type { Stage } from '../plan/pipeline.ts';

/**
 * The state of a stateful stage during one run. A run may pass from one element at a time to whole partitions and
 * back, so both forms work on the same state.
 */
export interface Gate {
  /** Whether it will never pass another element. */
  readonly isClosed: boolean;
  sink(down: Sink): Sink;
  /** The stage's output, computed by partition from what reaches it. */
  fanOut(upstream: Branch): Feed;
}

/** What a kind of stage means, for each back end. A stateless one has a `sink`, and a stateful one a `gate`. */
export interface Operator {
  /** What its lambda is passed after the element. */
  readonly extraRoles?: readonly Role[];
  /** Whether one element leaves it for each that enters. */
  readonly isOneToOne?: boolean;
  /** Whether one element may become any number of them. */
  readonly expands?: boolean;
  /** Whether it may end the stream before the source ends. */
  readonly mayStop?: boolean;
  sink?(stage: Stage, down: Sink, fiber: Fiber): Sink;
  gate?(stage: Stage): Gate;
  /** Its line in a fused loop, where `x` is the element and `call` applies the lambda to it. */
  statement?(stage: Stage, call: string): string;
  /** Its form in a kernel, if it has one. */
  kernel?(stage: Stage): KernelStage | undefined;
}
