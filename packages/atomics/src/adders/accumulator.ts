import { defineTraveller, type Passport, TRAVEL } from '@fanfold/lambdas/startup';
import { checkFunction, printAs } from '@fanfold/workers/internal';
import { assemble } from '../atomic-type.ts';
import { type AtomicHandle, defineHandle, fromHandle, Portable } from '../handle.ts';
import { Stripes, type StripesState } from './stripes.ts';

export type Combine<V> = (a: V, b: V) => V;

/** How one class of accumulator keeps its values in 64-bit cells. */
export interface Encoding<V> {
  readonly className: string;
  check(value: unknown): V;
  toBits(value: V): bigint;
  fromBits(bits: bigint): V;
}

interface AccumulatorState extends StripesState {
  /** The identity's bits. */
  readonly identity: bigint;
}

/** Folds values from many threads with a function. Each thread folds into a stripe, and a read folds the stripes. */
export abstract class Accumulator<V, Input = V> extends Portable {
  readonly #encoding: Encoding<V>;
  readonly #fn: Combine<V>;
  readonly #stripes: Stripes;
  readonly #identity: bigint;

  constructor(encoding: Encoding<V>, fn: Combine<V>, stripes: Stripes, identity: bigint) {
    super();
    this.#encoding = encoding;
    this.#fn = fn;
    this.#stripes = stripes;
    this.#identity = identity;
  }

  /** Folds `value` into the result. */
  accumulate(value: Input): void {
    const { check, toBits, fromBits } = this.#encoding;
    const operand = check(value);
    this.#stripes.update((bits) => toBits(this.#combine(fromBits(bits), operand)));
  }

  /** The result so far. Taken while threads accumulate, it may miss their latest. */
  get(): V {
    return this.#fold(this.#stripes.read());
  }

  /** Takes the result and leaves the identity. Whatever is accumulated meanwhile counts either now or next time. */
  getThenReset(): V {
    return this.#fold(this.#stripes.replace(this.#identity));
  }

  /** Goes back to the identity. */
  reset(): void {
    this.#stripes.replace(this.#identity);
  }

  /** A function cannot be cloned, so the other thread calls `fromHandle(handle, fn)`. */
  toHandle(): AtomicHandle<this> {
    const state: AccumulatorState = { ...this.#stripes.state, identity: this.#identity };
    return { fanfold: this.#encoding.className, state };
  }

  override [TRAVEL](): Passport | string {
    const passport = super[TRAVEL]();
    if (typeof passport === 'string') return passport;
    const lambdas = [[this.#fn, ['primitive', 'primitive']]] as const;
    return { type: this.#encoding.className, state: [passport.state, this.#fn], isShared: true, lambdas };
  }

  /** The result as text. */
  override toString(): string {
    return String(this.get());
  }

  #fold(cells: bigint[]): V {
    return cells.map(this.#encoding.fromBits).reduce((a, b) => this.#combine(a, b));
  }

  #combine(a: V, b: V): V {
    const fn = this.#fn;
    return this.#encoding.check(fn(a, b));
  }
}

printAs(Accumulator.prototype, (accumulator) => ({ value: accumulator.get() }));

/** The stripes of a new accumulator, and the bits that they start from. */
export function reserveStripes<V>(encoding: Encoding<V>, fn: Combine<V>, identity: unknown): [Stripes, bigint] {
  checkFunction(encoding.className, 'fn', fn);
  const start = encoding.check(identity);
  // Every stripe starts from the identity. If that is no true identity (10 in a sum), use one stripe so it counts once.
  const stripes = Object.is(fn(start, start), start) ? Stripes.reserve() : Stripes.reserve(1);
  const bits = encoding.toBits(start);
  stripes.replace(bits);
  return [stripes, bits];
}

/** Lets a class of accumulator reach other threads. */
export function defineAccumulator<V>(Class: Parameters<typeof assemble>[0], encoding: Encoding<V>): void {
  const { className } = encoding;
  defineHandle(className, Class, ({ identity, ...stripes }: AccumulatorState, fn) => {
    if (typeof fn !== 'function') throw new TypeError(`A ${className} needs its function: fromHandle(handle, fn)`);
    return assemble(Class, Accumulator<V>, encoding, fn as Combine<V>, new Stripes(stripes), identity);
  });
  defineTraveller(className, ([handle, fn]: [AtomicHandle, Combine<bigint>]) => fromHandle(handle, fn));
}
