import { defineTraveller, type Passport, TRAVEL } from '@fanfold/lambdas/startup';
import { canShareMemory, checkArity, describeValue } from '@fanfold/workers/internal';
import { applyLimits } from './arities.ts';

declare const STANDS_FOR: unique symbol;

/** A cloneable value that stands for an atomic. Send it to another thread, and call {@link fromHandle} there. */
export interface AtomicHandle<Atomic = unknown> {
  /** The name of the atomic's class. */
  readonly fanfold: string;
  /** Where its value is held. Only `fromHandle` should read this. */
  readonly state: unknown;
  readonly [STANDS_FOR]?: Atomic;
}

type Reviver<State> = (state: State, fn?: unknown) => unknown;

/**
 * The type of an accumulator's function. For an untyped handle, such as one from `workerData`, it is that of a long.
 */
type CombineOf<Atomic> = Atomic extends { getThenReset(): number }
  ? (a: number, b: number) => number
  : (a: bigint, b: bigint) => bigint;

const NOT_ISOLATED = 'threads share memory only on a cross-origin isolated page';

const revivers = new Map<string, Reviver<never>>();
const prototypes = new WeakSet<object>();

export function defineHandle<State>(className: string, Class: { prototype: object }, revive: Reviver<State>): void {
  revivers.set(className, revive);
  prototypes.add(Class.prototype);
}

/**
 * The atomic that `handle` stands for, on any thread of this process.
 * A function cannot be cloned, so an accumulator must be given its `fn` again.
 * @example const hits = fromHandle(workerData.hits);
 */
export function fromHandle<Atomic>(handle: AtomicHandle<Atomic>, fn?: CombineOf<Atomic>): Atomic {
  checkArity('fromHandle', arguments, 2);
  const revive = revivers.get(handle?.fanfold);
  if (!revive) throw new TypeError(`fromHandle() takes the result of toHandle(), not ${describeValue(handle)}`);
  if (!canShareMemory && !handle.fanfold.includes('Remote')) {
    throw new TypeError(
      `fromHandle() cannot reach a ${handle.fanfold}, as ${NOT_ISOLATED}; use an async remote atomic`,
    );
  }
  return revive(handle.state as never, fn) as Atomic;
}

/** The base of every atomic that can be handed to another thread. */
export abstract class Portable {
  constructor() {
    applyLimits(new.target.prototype);
  }

  /** A cloneable value for your own worker, where `fromHandle` gives this same atomic. */
  abstract toHandle(): AtomicHandle<this>;

  [TRAVEL](): Passport | string {
    const isPlain = prototypes.has(Object.getPrototypeOf(this)) && Reflect.ownKeys(this).every((key) => key === 'cell');
    if (!isPlain) return 'a worker would get the atomic without the class or the properties that were added to it';
    if (!canShareMemory) return NOT_ISOLATED;
    return { type: 'atomic', state: this.toHandle(), isShared: true };
  }
}

defineTraveller<AtomicHandle>('atomic', fromHandle);
