// What earlier runs of a pipeline have cost, so that a later one need not find it out again.

import { BoundedCache } from '@fanfold/lambdas/startup';
import type { Phase } from '../plan/phases.ts';
import { shapeOfSource } from '../sources/source.ts';

/** The first runs, in the plain loop or away from it, also pay for compiling and for starting workers. */
const TRIALS = 3;
/** Every so many runs, the past is put aside: the same lambdas may have met other data. */
const REVIEW_PERIOD = 16;

/** Times are for one element. */
export class History {
  /** At best in the plain loop, in the last run that timed it. It is 0 where the loop cannot be beaten. */
  loopMs: number | undefined;
  #isTimed = false;
  /** At best away from it, with the cost of leaving. */
  #awayMs = Infinity;
  #trials = 0;
  #runs = 0;

  /** Counts a run, and tells whether it may go by the past. */
  begin(): boolean {
    this.#isTimed = false;
    return ++this.#runs > TRIALS && this.#runs % REVIEW_PERIOD !== 0;
  }

  noteLoop(elementMs: number): void {
    this.loopMs = this.#isTimed ? Math.min(elementMs, this.loopMs as number) : elementMs;
    this.#isTimed = true;
  }

  noteAway(elementMs: number): void {
    this.#trials++;
    this.#awayMs = Math.min(elementMs, 1.1 * this.#awayMs);
  }

  /** Whether leaving a loop of this speed is known to lose. */
  favoursLoop(loopMs: number): boolean {
    return this.#trials >= TRIALS && this.#awayMs > loopMs;
  }
}

const histories = new BoundedCache<History>(256);
const textOf = (fn: unknown): string => (fn ? Function.prototype.toString.call(fn) : '');

/** Pipelines share a history if they have the same text, about the same size, and the same `setting`. */
export function historyOf({ source, stages, terminal }: Phase, size: number, setting: string): History {
  let key = `${setting} ${Math.round(Math.log2(size))} ${source.type} ${shapeOfSource(source)}`;
  if (source.type === 'array') key += Array.isArray(source.values);
  for (const { op, fn } of stages) key += `\n${op} ${textOf(fn)}`;
  key += `\n${terminal.args.op}`;
  for (const { fn } of terminal.lambdas?.() ?? []) key += `\n${textOf(fn)}`;
  return histories.get(key, () => new History());
}
