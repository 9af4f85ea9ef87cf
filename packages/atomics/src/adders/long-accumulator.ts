import { checkFunction, defineTraveller, type Passport, TRAVEL } from '@fanfold/workers/threads';
import { assemble } from '../atomic-type.ts';
import { type AtomicHandle, defineHandle, fromHandle, Portable } from '../handle.ts';
import { checkLong } from '../values.ts';
import { Stripes, type StripesState } from './stripes.ts';

type Combine = (a: bigint, b: bigint) => bigint;

abstract class Accumulator extends Portable {
  readonly #fn: Combine;
  readonly #stripes: Stripes;

  constructor(fn: Combine, stripes: Stripes) {
    super();
    this.#fn = fn;
    this.#stripes = stripes;
  }

  accumulate(value: bigint | number): void {
    const operand = checkLong(value);
    this.#stripes.update((current) => this.#combine(current, operand));
  }

  /** The result so far. Taken while threads accumulate, it may miss their latest. */
  get(): bigint {
    return this.#stripes.read().reduce((a, b) => this.#combine(a, b));
  }

  /** A function cannot be cloned, so the other thread calls `fromHandle(handle, fn)`. */
  toHandle(): AtomicHandle<this> {
    return { fanfold: 'LongAccumulator', state: this.#stripes.state };
  }

  override [TRAVEL](): Passport | string {
    const passport = super[TRAVEL]();
    if (typeof passport === 'string') return passport;
    const lambdas = [[this.#fn, ['primitive', 'primitive']]] as const;
    return { type: 'LongAccumulator', state: [passport.state, this.#fn], isShared: true, lambdas };
  }

  override toString(): string {
    return String(this.get());
  }

  #combine(a: bigint, b: bigint): bigint {
    const fn = this.#fn;
    return checkLong(fn(a, b));
  }
}

/**
 * Combines values from many threads without contending. `fn` must be pure, associative and commutative.
 * @example const highest = new LongAccumulator((a, b) => (a > b ? a : b), 0n);
 */
export class LongAccumulator extends Accumulator {
  constructor(fn: Combine, identity: bigint | number) {
    checkFunction('LongAccumulator', 'fn', fn);
    const start = checkLong(identity);
    // Every stripe starts from the identity. One that would count each time, as 10 does in a sum, gets one stripe.
    const stripes = fn(start, start) === start ? Stripes.reserve() : Stripes.reserve(1);
    stripes.replace(start);
    super(fn, stripes);
  }
}

defineHandle('LongAccumulator', LongAccumulator, (state: StripesState, fn) => {
  if (typeof fn !== 'function') throw new TypeError('A LongAccumulator needs its function: fromHandle(handle, fn)');
  return assemble(LongAccumulator, Accumulator, fn, new Stripes(state));
});
defineTraveller('LongAccumulator', ([handle, fn]: [AtomicHandle, Combine]) => fromHandle(handle, fn));
