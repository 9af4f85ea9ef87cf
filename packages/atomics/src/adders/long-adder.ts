import { checkArity } from '@fanfold/workers/internal';
import { limitStriped } from '../arities.ts';
import { assemble } from '../atomic-type.ts';
import { type AtomicHandle, defineHandle } from '../handle.ts';
import { checkLong } from '../values.ts';
import { Adder } from './adder.ts';
import { Stripes, type StripesState } from './stripes.ts';

/** A 64-bit sum that wraps on overflow. Under contention it is faster than a `LocalAtomicLong`. */
export class LongAdder extends Adder<bigint> {
  constructor() {
    checkArity('LongAdder', arguments, 0, 'It starts from zero. Call add(value) afterwards.');
    super(Stripes.reserve());
  }

  /** Adds a bigint or a safe integer. */
  add(value: bigint | number): void {
    Atomics.add(this.stripes.view, this.stripes.own, checkLong(value));
  }

  /** Adds 1. */
  increment(): void {
    Atomics.add(this.stripes.view, this.stripes.own, 1n);
  }

  /** Subtracts 1. */
  decrement(): void {
    Atomics.add(this.stripes.view, this.stripes.own, -1n);
  }

  toHandle(): AtomicHandle<this> {
    return { fanfold: 'LongAdder', state: this.stripes.state };
  }

  protected total(cells: bigint[]): bigint {
    const sum = cells.reduce((a, b) => a + b);
    return BigInt.asIntN(64, sum);
  }
}

limitStriped(LongAdder);
defineHandle('LongAdder', LongAdder, (state: StripesState) => assemble(LongAdder, Adder, new Stripes(state)));
