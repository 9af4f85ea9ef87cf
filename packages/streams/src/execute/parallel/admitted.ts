import { allocate } from '../../containers/room.ts';
import { type Batch, batchOf, type RangeBatch } from '../../core/batch.ts';
import { type KindName, kinds, type NumericArray } from '../../core/kind.ts';

const FIRST_BLOCK = 1024;
export const BLOCK_ELEMENTS = 65_536;

const isInt = (value: unknown): value is number => typeof value === 'number' && (value | 0) === value;
const isNumber = (value: unknown): value is number => typeof value === 'number';

/**
 * Each copies leading values that plainly fit, and gives their number. It has a loop of its own, so that it stays fast,
 * and takes four at a time, since V8 checks both arrays again after each round of stores.
 */
const COPIERS: Partial<Record<KindName, (values: ArrayLike<unknown>, start: number, block: never) => number>> = {
  int(values, start, block: Int32Array) {
    let at = 0;
    for (const end = block.length - 3; at < end; at += 4) {
      const a = values[start + at];
      const b = values[start + at + 1];
      const c = values[start + at + 2];
      const d = values[start + at + 3];
      if (!isInt(a) || !isInt(b) || !isInt(c) || !isInt(d)) break;
      block[at] = a;
      block[at + 1] = b;
      block[at + 2] = c;
      block[at + 3] = d;
    }
    return at;
  },
  double(values, start, block: Float64Array) {
    let at = 0;
    for (const end = block.length - 3; at < end; at += 4) {
      const a = values[start + at];
      const b = values[start + at + 1];
      const c = values[start + at + 2];
      const d = values[start + at + 3];
      if (!isNumber(a) || !isNumber(b) || !isNumber(c) || !isNumber(d)) break;
      block[at] = a;
      block[at + 1] = b;
      block[at + 2] = c;
      block[at + 3] = d;
    }
    return at;
  },
};

/** Fills `block` with the values from `start` on, up to the first that is no element of `kind`. Gives their number. */
export function admitInto(block: NumericArray, kind: KindName, values: ArrayLike<unknown>, start: number): number {
  const { admit } = kinds[kind];
  let at = COPIERS[kind]?.(values, start, block as never) ?? 0;
  try {
    for (; at < block.length; at++) block[at] = admit(values[start + at], 'from') as never;
  } catch {
    // Whoever takes that value next meets the error again.
  }
  return at;
}

/** Checks a source's values into typed blocks. A value that does not fit throws after those before it are given. */
export function* admitted(kind: KindName, values: ArrayLike<unknown>, from = 0): Generator<Batch, void, undefined> {
  let most = FIRST_BLOCK;
  for (let start = from; start < values.length; most = Math.min(4 * most, BLOCK_ELEMENTS)) {
    const block = allocate('from', kind, Math.min(most, values.length - start));
    const length = admitInto(block, kind, values, start);
    if (length > 0) yield batchOf(block.subarray(0, length));
    start += length;
    if (length < block.length) kinds[kind].admit(values[start], 'from');
  }
}

/** A range's elements in an array. */
export function spelledOut(kind: KindName, { first, length }: RangeBatch): NumericArray {
  const block = allocate('range', kind, length);
  if (typeof first === 'number') for (let at = 0; at < length; at++) block[at] = first + at;
  else for (let at = 0; at < length; at++) block[at] = first + BigInt(at);
  return block;
}
