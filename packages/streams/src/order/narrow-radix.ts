import { accumulate, type Bounds, DIGIT_BITS, type Radix, scratchWords, spanBits } from './radix.ts';

const SIGN = 0x80000000;
const passCounts = new Int32Array(1 << DIGIT_BITS);

function bounds(words: Int32Array): Bounds {
  let min = 0x7fffffff;
  let max = -0x80000000;
  for (let index = 0; index < words.length; index++) {
    const value = words[index];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { minHigh: 0, minLow: min + SIGN, maxHigh: 0, maxLow: max + SIGN };
}

function count(words: Int32Array, min: number, shift: number, mask: number, counts: Int32Array): void {
  for (let index = 0; index < words.length; index++) counts[((words[index] - min) >>> shift) & mask]++;
}

function scatter(
  words: Int32Array,
  min: number,
  shift: number,
  mask: number,
  offsets: Int32Array,
  out: Int32Array,
): void {
  for (let index = 0; index < words.length; index++) {
    const value = words[index];
    const bucket = ((value - min) >>> shift) & mask;
    const offset = offsets[bucket];
    if (offset < 0) continue;
    out[offset] = value;
    offsets[bucket] = offset + 1;
  }
}

/** Least significant digit first, in as few passes as the span of the values allows. */
function sort(words: Int32Array): void {
  if (words.length < 128) {
    words.sort();
    return;
  }
  const range = bounds(words);
  const min = (range.minLow - SIGN) | 0;
  const span = spanBits(range);
  const bits = Math.ceil(span / Math.ceil(span / DIGIT_BITS));
  let [from, to] = [words, scratchWords(words.length)];
  for (let shift = 0; shift < span; shift += bits) {
    const counts = passCounts.subarray(0, 1 << bits).fill(0);
    count(from, min, shift, counts.length - 1, counts);
    accumulate(counts);
    scatter(from, min, shift, counts.length - 1, counts, to);
    [from, to] = [to, from];
  }
  if (from !== words) words.set(from);
}

/** For 32-bit integers. */
export const narrowRadix: Radix = {
  bounds,
  count: (words, { minLow, shift, buckets }, counts) => count(words, (minLow - SIGN) | 0, shift, buckets - 1, counts),
  scatter: (words, { minLow, shift, buckets }, offsets, out) =>
    scatter(words, (minLow - SIGN) | 0, shift, buckets - 1, offsets, out),
  sort,
};
