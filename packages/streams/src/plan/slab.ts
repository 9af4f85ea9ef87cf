import { type TypedArray, typedArrayName } from '@fanfold/workers/internal';

/** `length` consecutive integers from `first`, which is a bigint in a Long stream. */
export interface RangeSlab {
  readonly first: number | bigint;
  readonly length: number;
}

/** A run of elements that can be read at any position, and so can be split anywhere. */
export type Slab = RangeSlab | TypedArray | readonly unknown[];

export function isRange(slab: Slab): slab is RangeSlab {
  return !Array.isArray(slab) && !ArrayBuffer.isView(slab);
}

/** The elements from `start` up to `end`. Only an ordinary array is copied. */
export function sliceSlab(slab: Slab, start: number, end: number = slab.length): Slab {
  if (start === 0 && end === slab.length) return slab;
  if (!isRange(slab)) return ArrayBuffer.isView(slab) ? slab.subarray(start, end) : slab.slice(start, end);
  const { first } = slab;
  return { first: typeof first === 'bigint' ? first + BigInt(start) : first + start, length: end - start };
}

/** 'range', 'array', or the name of a typed array class. Loops and kernels are compiled for one shape. */
export function shapeOf(slab: Slab): string {
  if (Array.isArray(slab)) return 'array';
  return isRange(slab) ? 'range' : typedArrayName(slab as TypedArray);
}

export function elementAt(slab: Slab, index: number): unknown {
  if (!isRange(slab)) return slab[index];
  return typeof slab.first === 'bigint' ? slab.first + BigInt(index) : slab.first + index;
}
