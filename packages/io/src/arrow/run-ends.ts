// A run-end-encoded array has a value for each run, and the row at which each run ends. The values serve as a dictionary.
import { loops } from '../columnar/loops.ts';
import { readDoubles } from '../columnar/numbers.ts';
import { FixedCells, SLICE_ROWS, type Slice, viewOf } from '../columnar/slice.ts';
import type { ArrowArray } from './arrow-array.ts';
import { type Entries, entriesOf, partOf, throughPlaces } from './dictionaries.ts';
import type { Storage } from './types.ts';

export class Runs {
  readonly #ends: Float64Array;
  readonly #entries: Entries;

  constructor(ends: ArrowArray, { layout, width }: Storage, values: ArrowArray, storage: Storage) {
    const bytes = ends.bytes(1, 0, width * ends.length);
    this.#ends = new Float64Array(ends.length);
    readDoubles(layout, new FixedCells(viewOf(bytes), width), this.#ends);
    const isSorted = this.#ends.every((end, run, all) => end > (run > 0 ? all[run - 1] : 0));
    if (!isSorted || values.length < ends.length) throw new Error('the runs of a column do not match its values');
    this.#entries = entriesOf([partOf(values, storage)]);
  }

  /** Rows `start` up to `end`. */
  *slices(start: number, end: number): Generator<Slice, void> {
    const ends = this.#ends;
    if (end > (ends.at(-1) ?? 0)) throw new Error('a column has fewer values than rows');
    let run = 0;
    for (let high = ends.length; run < high; ) {
      const middle = (run + high) >>> 1;
      if (ends[middle] <= start) run = middle + 1;
      else high = middle;
    }
    for (let first = start; first < end; first += SLICE_ROWS) {
      const rows = Math.min(SLICE_ROWS, end - first);
      const { indices } = loops();
      for (let row = 0; row < rows; row++) {
        if (first + row === ends[run]) run++;
        indices[row] = run;
      }
      yield throughPlaces({ rows, count: rows, levels: undefined }, this.#entries);
    }
  }
}
