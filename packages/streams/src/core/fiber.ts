import { clockMs } from '@fanfold/workers/internal';
import type { Batch } from './batch.ts';
import type { Fragment } from './fragment.ts';
import { isThenable } from './results.ts';

/** What a sink tells whatever feeds it: 0, or these bits. */
export type Flow = number;
export const GO: Flow = 0;
/** No more elements are wanted. */
export const STOP: Flow = 1;
/** Work is left over from this element, and `Fiber.resume` must finish it before the next is sent. */
export const PAUSE: Flow = 2;

// biome-ignore lint/suspicious/noExplicitAny: an element's type is known to its stream class, not to the engine
export type Sink = (element: any) => Flow;

/** The sink at the end of a chain of stages. */
export interface ChainEnd {
  readonly accept: Sink;
  /** Takes objects that are held as columns, without making them. It may not keep the batch. */
  readonly acceptRows?: ((batch: Batch) => Flow) | undefined;
  /** What does the same as `accept` in a generated loop. */
  fragments(): Fragment[];
}

/** An end that a generated loop just calls. `key` tells it from those that run other code. */
export const calling = (accept: Sink, key: string): Fragment => ({
  code: '$flow = $accept($x);',
  constants: { accept },
  key,
});

export const endAt = (accept: Sink, key: string): ChainEnd => ({ accept, fragments: () => [calling(accept, key)] });

/**
 * Work that is synchronous until it has to wait. It yields a promise to get that promise's outcome, or undefined as a
 * checkpoint, where its driver may look at the clock. A small stream thus costs one promise, not one an element.
 */
export type Steps<T> = Generator<PromiseLike<unknown> | undefined, T, unknown>;

/** Decides how many elements may run before the next checkpoint. */
export interface Pace {
  readonly allowance: number;
  /** Counts elements as run, and tells whether a checkpoint is due. */
  spend(elements: number): boolean;
  /** Says that elements are about to run, after other work. */
  restart?(): void;
}

/** The elements of inner streams between two checkpoints, and the time aimed at. */
const PERIOD = { least: 256, most: 2 ** 15, ms: 0.5 };

/** Lets a chain of plain function calls be suspended in the middle of an element. It paces inner streams too. */
export class Fiber implements Pace {
  period = PERIOD.least;
  allowance = PERIOD.least;
  /** Whether a lambda has given it a stream. */
  hasInnerStreams = false;
  private periodStart = 0;
  private rest: Iterable<PromiseLike<unknown> | undefined, Flow, unknown> | undefined;

  /** `isWhole` says that its chain ends as the pipeline does, so that any stop in the pipeline stops it. */
  constructor(private readonly isWhole = false) {}

  spend(elements: number): boolean {
    this.allowance -= elements;
    if (this.allowance > 0) return false;
    const now = clockMs();
    const factor = now - this.periodStart < PERIOD.ms / 2 ? 4 : now - this.periodStart > 2 * PERIOD.ms ? 1 / 4 : 1;
    this.periodStart = now;
    this.allowance = this.period = Math.max(PERIOD.least, Math.min(this.period * factor, PERIOD.most));
    return true;
  }

  /** Asks for a checkpoint, now that the allowance is spent. */
  checkpoint(): Flow {
    this.spend(0);
    this.rest = goAfter(undefined);
    return PAUSE;
  }

  /** Runs `steps` inside a sink, as far as they go without yielding. */
  begin(steps: Steps<Flow>, reached = steps.next()): Flow {
    let first: typeof reached | undefined = reached;
    if (first.done) return first.value;
    const replay: Iterator<PromiseLike<unknown> | undefined, Flow, unknown> = {
      next(sent) {
        const step = first ?? steps.next(sent);
        first = undefined;
        return step;
      },
      throw: (error) => steps.throw(error),
    };
    this.rest = { [Symbol.iterator]: () => replay };
    return PAUSE;
  }

  /** Finishes what a sink left over without a checkpoint, if it need not wait and is sure to meet its stop. */
  hurry(flow: Flow): Flow {
    if (!this.isWhole || !(flow & PAUSE)) return flow;
    const steps = this.resume(flow);
    let step = steps.next();
    while (!step.done && step.value === undefined) step = steps.next();
    return this.begin(steps, step);
  }

  /** Holds the next element back until `promise` settles. */
  pauseFor(promise: PromiseLike<unknown>): Flow {
    this.rest = goAfter(promise);
    return PAUSE;
  }

  /** Finishes what a sink left over when it gave `flow`. The result is GO or STOP. */
  *resume(flow: Flow): Steps<Flow> {
    const rest = this.rest ?? [];
    this.rest = undefined;
    return (flow & STOP) | ((yield* rest) ?? GO);
  }
}

function* goAfter(promise: PromiseLike<unknown> | undefined): Steps<Flow> {
  yield promise;
  return GO;
}

export function* awaited<T>(value: T | PromiseLike<T>): Steps<T> {
  return isThenable(value) ? ((yield value) as T) : value;
}

/** Runs `body` and then `close`. As in `for...of`, an error of the body outranks one of the closing. */
export function* closing<T>(body: Steps<T>, close: () => unknown): Steps<T> {
  let result: T;
  try {
    result = yield* body;
  } catch (error) {
    try {
      yield* awaited(close());
    } catch {}
    throw error;
  }
  const closed = close();
  if (isThenable(closed)) yield closed;
  return result;
}

/** Runs `steps` to their end. `pause` gets each yield, and may give a promise to wait for, or throw into the steps. */
export async function drive<T>(
  steps: Steps<T>,
  pause: (yielded: PromiseLike<unknown> | undefined) => PromiseLike<unknown> | undefined,
): Promise<T> {
  let step = steps.next();
  while (!step.done) {
    let outcome: unknown;
    try {
      const wait = pause(step.value);
      if (wait) outcome = await wait;
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(outcome);
  }
  return step.value;
}

/** Runs steps that yield checkpoints only. */
export function complete<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
