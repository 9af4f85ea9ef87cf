/** The least and greatest key of some elements. A key is an unsigned 64-bit number that sorts as its element does. */
export interface Bounds {
  minHigh: number;
  minLow: number;
  maxHigh: number;
  maxLow: number;
}

/** Maps a key to the bucket `(key - min) >> shift`. */
export interface Digits {
  readonly minHigh: number;
  readonly minLow: number;
  readonly shift: number;
  readonly buckets: number;
}

/** The passes of a radix sort over one kind of element, each seen as one or two 32-bit words. */
export interface Radix {
  bounds(words: Int32Array): Bounds;
  /** Adds the number of elements in each bucket to `counts`. */
  count(words: Int32Array, digits: Digits, counts: Int32Array): void;
  /** Writes each element to `out` at its bucket's offset, which it advances. An offset of `DROPPED` drops the bucket. */
  scatter(words: Int32Array, digits: Digits, offsets: Int32Array, out: Int32Array): void;
  /** Sorts in place. It is meant for a bucket that fits the cache. */
  sort(words: Int32Array): void;
}

/** Stays negative however often it is advanced. */
export const DROPPED = -(2 ** 31);

/** More buckets than this, and the places being written no longer fit the first-level cache. */
export const DIGIT_BITS = 11;

/** How many bits the keys between `bounds` need, once the least is subtracted. */
export function spanBits({ minHigh, minLow, maxHigh, maxLow }: Bounds): number {
  const high = maxHigh - minHigh - (maxLow < minLow ? 1 : 0);
  return high > 0 ? 64 - Math.clz32(high) : 32 - Math.clz32(maxLow - minLow);
}

export function digitsOf(bounds: Bounds, bits: number = DIGIT_BITS): Digits {
  const span = spanBits(bounds);
  const shift = Math.max(0, span - bits);
  return { minHigh: bounds.minHigh, minLow: bounds.minLow, shift, buckets: 1 << (span - shift) };
}

export function unite(a: Bounds, b: Bounds): Bounds {
  const { minHigh, minLow } = (a.minHigh - b.minHigh || a.minLow - b.minLow) < 0 ? a : b;
  const { maxHigh, maxLow } = (a.maxHigh - b.maxHigh || a.maxLow - b.maxLow) > 0 ? a : b;
  return { minHigh, minLow, maxHigh, maxLow };
}

/** Turns counts into the offsets at which their buckets start. */
export function accumulate(counts: Int32Array): void {
  for (let bucket = 0, offset = 0; bucket < counts.length; bucket++) {
    const count = counts[bucket];
    counts[bucket] = offset;
    offset += count;
  }
}

/** Scratch beyond this many words is not kept between calls. */
const MAX_KEPT_WORDS = 2 ** 20;
let kept = new Int32Array(0);

/** Words to work in, reused because fresh pages are slow. */
export function scratchWords(length: number): Int32Array {
  if (length > MAX_KEPT_WORDS) return new Int32Array(length);
  if (kept.length < length) kept = new Int32Array(Math.min(2 * length, MAX_KEPT_WORDS));
  return kept.subarray(0, length);
}
