// An Arrow dictionary is one or more arrays of any type, whose entries may themselves be null.
import { loops } from '../columnar/loops.ts';
import { toInts } from '../columnar/numbers.ts';
import {
  type Cells,
  type Dictionary,
  type DictionaryPart,
  FixedCells,
  outsideDictionary,
  type Slice,
  viewOf,
} from '../columnar/slice.ts';
import { withoutNulls } from './array-slice.ts';
import type { ArrowArray } from './arrow-array.ts';
import { offsetCells, ViewCells } from './strings.ts';
import type { Storage } from './types.ts';

/** It has only the entries that are not null. */
export interface Part extends DictionaryPart {
  readonly length: number;
  readonly levels: Int32Array | undefined;
}

export interface Entries {
  readonly dictionary: Dictionary;
  /** Where some entries are null, the place of each among those that are not, or -1. */
  readonly places: Int32Array | undefined;
}

function allBits(array: ArrowArray, buffer: number): Int32Array {
  const { firstBit, length } = array;
  const bytes = array.bytes(buffer, 0, Math.ceil((firstBit + length) / 8));
  return new Int32Array(length).map((_, row) => (bytes[(firstBit + row) >>> 3] >> ((firstBit + row) & 7)) & 1);
}

/** `array` must stay readable for as long as the part is used. */
export function partOf(array: ArrowArray, { shape, width }: Storage): Part {
  const { length } = array;
  // A damaged length must not decide how much memory is taken.
  if (length > 0) array.bytes(1, 0, Math.ceil(shape === 'bits' ? length / 8 : length * width));
  const levels = array.nullCount === 0 || length === 0 ? undefined : allBits(array, 0);
  const cells = (): Cells => {
    if (shape === 'offsets' && length > 0) return offsetCells(array, width, 0, length, levels);
    const slots = shape === 'bits' ? Uint8Array.from(allBits(array, 1)) : array.bytes(1, 0, length * width);
    const view = viewOf(levels ? withoutNulls(slots, width, levels, new Uint8Array(slots.length)) : slots);
    return shape === 'views' ? new ViewCells(array, view) : new FixedCells(view, width);
  };
  return { length, count: levels?.reduce((sum, level) => sum + level) ?? length, levels, cells };
}

export function entriesOf(parts: readonly Part[]): Entries {
  if (parts.every(({ count, length }) => count === length)) return { dictionary: parts, places: undefined };
  const places = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  let [at, place] = [0, 0];
  for (const { length, levels } of parts) {
    for (let entry = 0; entry < length; entry++) places[at++] = levels?.[entry] === 0 ? -1 : place++;
  }
  return { dictionary: parts, places };
}

/** Turns a slice of integers into one of the entries at those indices. */
export function lookUp(slice: Slice, storage: Storage, entries: Entries): Slice {
  const { rows, count, levels, cells } = slice;
  if (!cells) return { rows, count, levels };
  if (!toInts(storage)(cells, loops().indices.subarray(0, count))) throw outsideDictionary();
  return throughPlaces(slice, entries);
}

/** The slice of the entries that the indices of `loops()` name, where a null entry makes a null row. */
export function throughPlaces({ rows, count, levels }: Slice, { dictionary, places }: Entries): Slice {
  const { indices, levels: merged } = loops();
  if (!places) return { rows, count, levels, dictionary, indices };
  let kept = 0;
  for (let row = 0, next = 0; row < rows; row++) {
    const place = levels?.[row] === 0 ? -1 : places[indices[next++]];
    if (place === undefined) throw outsideDictionary();
    merged[row] = place < 0 ? 0 : 1;
    if (place >= 0) indices[kept++] = place;
  }
  return { rows, count: kept, levels: kept < rows ? merged : undefined, dictionary, indices };
}
