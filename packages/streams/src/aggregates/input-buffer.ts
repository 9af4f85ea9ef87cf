import { scratch } from '../containers/scratch.ts';
import type { Coercion } from '../core/collector-spec.ts';
import type { Column } from '../core/column.ts';

export const BUFFER_ROWS = 2048;
const MOST_SPARES = 16;

/** The arrays of finished aggregations. A new one would cost more than all the rest of a short stream. */
const spares: Float64Array[] = [];

/** Gathers one input's values from the JavaScript tier, until there are enough for a batch. */
export class InputBuffer {
  readonly numbers = spares.pop() ?? new Float64Array(BUFFER_ROWS);
  /** It takes over once a value is not a number, until the buffer is emptied. */
  #objects: unknown[] = [];
  #hasObjects = false;

  constructor(readonly as: Coercion) {}

  /** Whether values may go straight into `numbers`. */
  get holdsOnlyNumbers(): boolean {
    return this.#holdsInts || this.as === 'double';
  }

  get #holdsInts(): boolean {
    return this.as === 'int' || this.as === 'test' || this.as === 'counted';
  }

  /** Rows come in order. */
  put(row: number, value: unknown): void {
    if (this.#hasObjects) this.#objects[row] = value;
    else if (typeof value === 'number') this.numbers[row] = value;
    else this.#putFirstObject(row, value);
  }

  /** Empties it. The column is valid for as long as scratch is. */
  take(count: number): Column {
    const [{ numbers }, objects] = [this, this.#hasObjects ? this.#objects : undefined];
    this.#hasObjects = false;
    if (objects) objects.length = count;
    if (this.as === 'long' && objects) {
      const longs = scratch(BigInt64Array, count);
      // A row that its guard left out holds the number 0.
      for (let row = 0; row < count; row++) longs[row] = (objects[row] as bigint) || 0n;
      return { values: longs };
    }
    if (objects || !this.#holdsInts) return { values: objects ?? numbers };
    const ints = scratch(Int32Array, count);
    ints.set(numbers.subarray(0, count));
    return { values: ints };
  }

  #putFirstObject(row: number, value: unknown): void {
    this.#hasObjects = true;
    for (let earlier = 0; earlier < row; earlier++) this.#objects[earlier] = this.numbers[earlier];
    this.#objects[row] = value;
  }

  /** It is not used again. */
  release(): void {
    if (spares.length < MOST_SPARES) spares.push(this.numbers);
  }
}
