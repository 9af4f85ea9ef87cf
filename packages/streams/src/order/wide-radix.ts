import { accumulate, type Bounds, DIGIT_BITS, type Digits, digitsOf, type Radix, scratchWords } from './radix.ts';

/** Buckets up to this size are left to one insertion sort over them all. */
const SMALL_BUCKET = 24;
const SIGN = -0x80000000;

/**
 * For 64-bit elements, as a low and a high word. A long's key is its bits with the sign flipped. A negative double's
 * key is all its bits flipped, so NaNs land at both ends and the caller moves them.
 */
export class WideRadix implements Radix {
  /** All ones for doubles, and zero for longs. */
  private readonly flips: number;

  constructor(isDouble: boolean) {
    this.flips = isDouble ? -1 : 0;
  }

  bounds(words: Int32Array): Bounds {
    const { flips } = this;
    // With their top bits flipped, unsigned words compare as signed ones, which keeps this loop in 32-bit registers.
    let [minHigh, minLow, maxHigh, maxLow] = [~SIGN, ~SIGN, SIGN, SIGN];
    for (let at = 0; at < words.length; at += 2) {
      const flip = (words[at + 1] >> 31) & flips;
      const high = words[at + 1] ^ (flip & ~SIGN);
      const low = words[at] ^ flip ^ SIGN;
      if (high < minHigh || (high === minHigh && low < minLow)) {
        minHigh = high;
        minLow = low;
      }
      if (high > maxHigh || (high === maxHigh && low > maxLow)) {
        maxHigh = high;
        maxLow = low;
      }
    }
    return { minHigh: minHigh - SIGN, minLow: minLow - SIGN, maxHigh: maxHigh - SIGN, maxLow: maxLow - SIGN };
  }

  count(words: Int32Array, { minHigh, minLow, shift }: Digits, counts: Int32Array): void {
    for (let at = 0; at < words.length; at += 2) {
      counts[bucketOf(words[at], words[at + 1], this.flips, minHigh | 0, minLow | 0, shift)]++;
    }
  }

  scatter(words: Int32Array, { minHigh, minLow, shift }: Digits, offsets: Int32Array, out: Int32Array): void {
    for (let at = 0; at < words.length; at += 2) {
      const low = words[at];
      const high = words[at + 1];
      const bucket = bucketOf(low, high, this.flips, minHigh | 0, minLow | 0, shift);
      const offset = offsets[bucket];
      if (offset < 0) continue;
      out[2 * offset] = low;
      out[2 * offset + 1] = high;
      offsets[bucket] = offset + 1;
    }
  }

  sort(words: Int32Array): void {
    this.sortRoughly(words);
    this.insertionSort(words);
  }

  /** Most significant digit first, until each element is within a small bucket of its place. */
  private sortRoughly(words: Int32Array): void {
    const length = words.length / 2;
    if (length <= SMALL_BUCKET) return;
    const digits = digitsOf(this.bounds(words), Math.min(DIGIT_BITS + 3, 32 - Math.clz32(length)));
    if (digits.buckets === 1) return;
    const ends = new Int32Array(digits.buckets);
    const scratch = scratchWords(words.length);
    this.count(words, digits, ends);
    accumulate(ends);
    this.scatter(words, digits, ends, scratch);
    words.set(scratch);
    for (let bucket = 0, start = 0; bucket < ends.length && digits.shift > 0; start = ends[bucket++]) {
      if (ends[bucket] - start > SMALL_BUCKET) this.sortRoughly(words.subarray(2 * start, 2 * ends[bucket]));
    }
  }

  private insertionSort(words: Int32Array): void {
    const { flips } = this;
    for (let next = 2; next < words.length; next += 2) {
      const low = words[next];
      const high = words[next + 1];
      const flip = (high >> 31) & flips;
      const keyHigh = high ^ (flip & ~SIGN);
      let at = next;
      for (; at > 0; at -= 2) {
        const heldHigh = words[at - 1];
        const isInOrder =
          heldHigh === high
            ? (words[at - 2] ^ flip ^ SIGN) <= (low ^ flip ^ SIGN)
            : (heldHigh ^ ((heldHigh >> 31) & flips & ~SIGN)) < keyHigh;
        if (isInOrder) break;
        words[at] = words[at - 2];
        words[at + 1] = heldHigh;
      }
      words[at] = low;
      words[at + 1] = high;
    }
  }
}

function bucketOf(low: number, high: number, flips: number, minHigh: number, minLow: number, shift: number): number {
  const flip = (high >> 31) & flips;
  const keyLow = low ^ flip;
  const offsetLow = (keyLow - minLow) | 0;
  const borrow = ((~keyLow & minLow) | (~(keyLow ^ minLow) & offsetLow)) >>> 31;
  const offsetHigh = ((high ^ (flip | SIGN)) - minHigh - borrow) | 0;
  if (shift >= 32) return offsetHigh >>> (shift - 32);
  return shift === 0 ? offsetLow : (offsetHigh << (32 - shift)) | (offsetLow >>> shift);
}
