import type { KernelStage } from '@fanfold/kernel';
import type { Role } from '@fanfold/lambdas/startup';
import type { Batch } from '../core/batch.ts';
import type { ChainEnd, Fiber, Flow, Sink } from '../core/fiber.ts';
import type { Fragment } from '../core/fragment.ts';
import type { Pipeline, Stage } from '../core/pipeline.ts';
import type { Terminal } from '../terminals/terminal.ts';

/** Batches in encounter order. */
export type Feed = AsyncGenerator<Batch, void, undefined>;

export interface EmitOptions {
  /** The most elements that the consumer will take. */
  readonly wanted?: number;
  /** Lets each thread leave out what it has given before, and makes the batches the consumer's own. */
  readonly isDistinct?: boolean;
  /** Called if a stage ends the stream. */
  readonly onStop?: () => void;
}

/** The stages before a stateful one, when they run on workers. */
export interface Upstream {
  /** The same, followed by a stateless stage. */
  through(stage: Stage): Upstream;
  /** The elements that leave the stages, in order. */
  emit(options?: EmitOptions): Feed;
  /** Runs `terminal`, which must be the same in each call, over one batch of the output. */
  measure(batch: Batch, terminal: Terminal): Promise<number>;
}

/**
 * The state of a stateful stage during one run. A run may pass from one element at a time to whole partitions and
 * back, so both forms work on the same state.
 */
export interface Gate {
  /** Whether it will never pass another element. */
  readonly isClosed: boolean;
  sink(down: Sink): Sink;
  fragment(): Fragment;
  /** The stage's output, computed by partition from what reaches it. */
  fanOut(upstream: Upstream): Feed;
}

/** Sends a stream that a lambda gave into `end`, on this thread, and closes it. Gives STOP only if `end` did. */
export type RunInner = (pipeline: Pipeline, end: ChainEnd, fiber: Fiber) => Flow;

/** A stage that makes any number of elements of each, at work in one chain. */
export interface Expansion {
  readonly accept: Sink;
  fragment(): Fragment;
}

/** What a kind of stage means, for each back end. It has a `sink` and a `statement`, or `expands`, or a `gate`. */
export interface Operator {
  /** What its lambda is passed after the element. */
  readonly extraRoles?: readonly Role[];
  /** Whether it is a pipeline breaker, which takes all its input first. */
  readonly isBreaker?: boolean;
  /** Whether one element leaves it for each that enters. */
  readonly isOneToOne?: boolean;
  /** Whether it may end the stream before the source ends. */
  readonly mayStop?: boolean;
  sink?(stage: Stage, down: Sink): Sink;
  /** The code of its fragment, where `fn` names the lambda. */
  statement?(stage: Stage, fn: string): string;
  /** Set where one element may become any number of them. */
  readonly expands?: (stage: Stage, down: ChainEnd, fiber: Fiber, runInner: RunInner) => Expansion;
  /** Set where it has state. */
  gate?(stage: Stage): Gate;
  /** Its form in a kernel, if it has one. */
  kernel?(stage: Stage): KernelStage | undefined;
}
