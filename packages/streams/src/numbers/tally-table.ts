import type { NumericKind } from '../compile/wasm/kernel.ts';
import { type Tally, type TallyParts, tallyOf } from './tally.ts';

/** The sum and extremes of each group's values, by the group's slot. The owner keeps the counts. */
export interface TallyTable {
  add(slot: number, value: never): void;
  /** Adds `values[i]` to the group `slots[i]`, for each `i` below `count`. */
  addAll(slots: Int32Array, values: ArrayLike<never>, count: number): void;
  /** The state of `slots` as data that can travel. They start afresh. */
  take(slots: readonly number[]): unknown;
  /** Merges the `index`th group of what `take` gave into `slot`. */
  merge(slot: number, taken: never, index: number): void;
  tally(slot: number, count: number): Tally;
}

/** Each group has a sum, a minimum, a maximum, and the multiples of `CARRY` that were moved out of its sum. */
const FIELDS = 4;
const CARRY = 2 ** 51;
const FRESH = Float64Array.of(0, Infinity, -Infinity, 0);

class IntTallyTable implements TallyTable {
  private cells = new Float64Array(0);

  add(slot: number, value: number): void {
    const at = slot * FIELDS;
    if (at >= this.cells.length) this.grow(slot);
    const { cells } = this;
    cells[at] += value;
    if (value < cells[at + 1]) cells[at + 1] = value;
    if (value > cells[at + 2]) cells[at + 2] = value;
    if (Math.abs(cells[at]) >= CARRY) this.carry(at);
  }

  addAll(slots: Int32Array, values: ArrayLike<number>, count: number): void {
    for (let index = 0; index < count; index++) this.add(slots[index], values[index]);
  }

  take(slots: readonly number[]): Float64Array {
    const taken = new Float64Array(slots.length * FIELDS);
    for (let index = 0; index < slots.length; index++) {
      for (let field = 0; field < FIELDS; field++) {
        taken[index * FIELDS + field] = this.cells[slots[index] * FIELDS + field];
        this.cells[slots[index] * FIELDS + field] = FRESH[field];
      }
    }
    return taken;
  }

  merge(slot: number, taken: Float64Array, index: number): void {
    const [at, from] = [slot * FIELDS, index * FIELDS];
    if (at >= this.cells.length) this.grow(slot);
    const { cells } = this;
    cells[at] += taken[from];
    cells[at + 1] = Math.min(cells[at + 1], taken[from + 1]);
    cells[at + 2] = Math.max(cells[at + 2], taken[from + 2]);
    cells[at + 3] += taken[from + 3];
    if (Math.abs(cells[at]) >= CARRY) this.carry(at);
  }

  tally(slot: number, count: number): Tally {
    const [sum, min, max, carries] = this.cells.subarray(slot * FIELDS, (slot + 1) * FIELDS);
    const tally = tallyOf('int');
    tally.merge({ count, sum: BigInt(sum) + BigInt(carries * CARRY), min, max });
    return tally;
  }

  private carry(at: number): void {
    const sign = Math.sign(this.cells[at]);
    this.cells[at] -= sign * CARRY;
    this.cells[at + 3] += sign;
  }

  private grow(slot: number): void {
    const cells = new Float64Array(2 * (slot + 1) * FIELDS);
    cells.set(this.cells);
    for (let at = this.cells.length; at < cells.length; at++) cells[at] = FRESH[at % FIELDS];
    this.cells = cells;
  }
}

class WideTallyTable implements TallyTable {
  private readonly kind: NumericKind;
  private readonly tallies: Tally[] = [];

  constructor(kind: NumericKind) {
    this.kind = kind;
  }

  add(slot: number, value: never): void {
    this.tally(slot).add(value);
  }

  addAll(slots: Int32Array, values: ArrayLike<never>, count: number): void {
    for (let index = 0; index < count; index++) this.tally(slots[index]).add(values[index]);
  }

  take(slots: readonly number[]): TallyParts[] {
    return slots.map((slot) => {
      const parts = this.tally(slot).parts();
      this.tallies[slot] = tallyOf(this.kind);
      return parts;
    });
  }

  merge(slot: number, taken: TallyParts[], index: number): void {
    this.tally(slot).merge(taken[index]);
  }

  tally(slot: number): Tally {
    while (slot >= this.tallies.length) this.tallies.push(tallyOf(this.kind));
    return this.tallies[slot];
  }
}

export function tallyTableOf(kind: NumericKind): TallyTable {
  return kind === 'int' ? new IntTallyTable() : new WideTallyTable(kind);
}
