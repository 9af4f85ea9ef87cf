import { printAs } from '@fanfold/workers/internal';
import { Portable } from '../handle.ts';
import type { Stripes } from './stripes.ts';

/** A sum that many threads add to without contending. A total taken while they do so may miss their latest. */
export abstract class Adder<V> extends Portable {
  readonly #stripes: Stripes;

  constructor(stripes: Stripes) {
    super();
    this.#stripes = stripes;
  }

  protected get stripes(): Stripes {
    return this.#stripes;
  }

  protected abstract total(cells: bigint[]): V;

  /** The total so far. Taken while threads add, it may miss their latest. */
  sum(): V {
    return this.total(this.#stripes.read());
  }

  /** Takes the sum and leaves zero. Whatever is added meanwhile counts either now or next time. */
  sumThenReset(): V {
    return this.total(this.#stripes.replace(0n));
  }

  /** Goes back to zero. */
  reset(): void {
    this.#stripes.replace(0n);
  }

  /** The sum as text. */
  override toString(): string {
    return String(this.sum());
  }
}

printAs(Adder.prototype, (adder) => ({ sum: adder.sum() }));
