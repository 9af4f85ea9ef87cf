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

// These loops read four values before they write. A processor that will not guess where a store goes makes each
// later load wait for it, which otherwise doubles their time.
function count(words: Int32Array, min: number, shift: number, mask: number, counts: Int32Array): void {
  let index = 0;
  for (const end = words.length - 3; index < end; index += 4) {
    const a = ((words[index] - min) >>> shift) & mask;
    const b = ((words[index + 1] - min) >>> shift) & mask;
    const c = ((words[index + 2] - min) >>> shift) & mask;
    const d = ((words[index + 3] - min) >>> shift) & mask;
    counts[a]++;
    counts[b]++;
    counts[c]++;
    counts[d]++;
  }
  for (; index < words.length; index++) counts[((words[index] - min) >>> shift) & mask]++;
}

/** Advances every offset, so one that drops its bucket must start far enough below zero. */
function scatter(
  words: Int32Array,
  min: number,
  shift: number,
  mask: number,
  offsets: Int32Array,
  out: Int32Array,
): void {
  let index = 0;
  for (const end = words.length - 3; index < end; index += 4) {
    const a = words[index];
    const b = words[index + 1];
    const c = words[index + 2];
    const d = words[index + 3];
    const toA = offsets[((a - min) >>> shift) & mask]++;
    const toB = offsets[((b - min) >>> shift) & mask]++;
    const toC = offsets[((c - min) >>> shift) & mask]++;
    const toD = offsets[((d - min) >>> shift) & mask]++;
    if (toA >= 0) out[toA] = a;
    if (toB >= 0) out[toB] = b;
    if (toC >= 0) out[toC] = c;
    if (toD >= 0) out[toD] = d;
  }
  for (; index < words.length; index++) {
    const to = offsets[((words[index] - min) >>> shift) & mask]++;
    if (to >= 0) out[to] = words[index];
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
