import { checkArity } from '@fanfold/workers/internal';
import { limitStriped } from '../arities.ts';
import { assemble } from '../atomic-type.ts';
import { type AtomicHandle, defineHandle } from '../handle.ts';
import { checkDouble } from '../values.ts';
import { Adder } from './adder.ts';
import { bitsOf, doubleOf } from './double-bits.ts';
import { Stripes, type StripesState } from './stripes.ts';

/** A sum of doubles. The order of the additions is not fixed, so the last bits may differ from run to run. */
export class DoubleAdder extends Adder<number> {
  constructor() {
    checkArity('DoubleAdder', arguments, 0, 'It starts from zero. Call add(value) afterwards.');
    super(Stripes.reserve());
  }

  /** Adds a number. */
  add(value: number): void {
    checkDouble(value);
    this.stripes.update((bits) => bitsOf(doubleOf(bits) + value));
  }

  /** Adds 1. */
  increment(): void {
    this.add(1);
  }

  toHandle(): AtomicHandle<this> {
    return { fanfold: 'DoubleAdder', state: this.stripes.state };
  }

  protected total(cells: bigint[]): number {
    return cells.reduce((sum, bits) => sum + doubleOf(bits), 0);
  }
}

limitStriped(DoubleAdder);
defineHandle('DoubleAdder', DoubleAdder, (state: StripesState) => assemble(DoubleAdder, Adder, new Stripes(state)));
