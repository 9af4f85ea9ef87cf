import type { Cell } from './cell.ts';

/** Holds any value. It belongs to one thread, where nothing can interrupt an operation. */
export class HeapCell<V> implements Cell<V> {
  #value: V | undefined;

  constructor(
    readonly check: (value: unknown) => V,
    readonly same: (a: unknown, b: unknown) => boolean,
  ) {}

  load(): V {
    return this.#value as V;
  }

  exchange(value: V): V {
    const previous = this.load();
    this.#value = value;
    return previous;
  }

  compareExchange(expected: V, value: V): V {
    return this.same(this.#value, expected) ? this.exchange(value) : this.load();
  }
}
