import { IntSet } from './int-set.ts';
import { WordTable } from './word-table.ts';

type WideArray = BigInt64Array | Float64Array;

const wordsOf = (block: WideArray): Int32Array => new Int32Array(block.buffer, block.byteOffset, block.length * 2);

/** How elements of one kind pass to 32-bit integers and back. */
interface Narrowing {
  /** Gives false unless every element is such an integer. */
  narrow(block: WideArray, words: Int32Array, ints: Int32Array): boolean;
  widen(ints: Int32Array, count: number, block: WideArray, words: Int32Array): void;
}

const longs: Narrowing = {
  narrow(block, words, ints) {
    for (let at = 0; at < block.length; at++) {
      ints[at] = words[2 * at];
      if (words[2 * at + 1] !== words[2 * at] >> 31) return false;
    }
    return true;
  },
  widen(ints, count, _block, words) {
    for (let at = 0; at < count; at++) {
      words[2 * at] = ints[at];
      words[2 * at + 1] = ints[at] >> 31;
    }
  },
};

const doubles: Narrowing = {
  narrow(block: Float64Array, words, ints) {
    for (let at = 0; at < block.length; at++) {
      const int = block[at] | 0;
      ints[at] = int;
      // The signs differ for -0.
      if (int !== block[at] || (int ^ words[2 * at + 1]) < 0) return false;
    }
    return true;
  },
  widen(ints, count, block) {
    for (let at = 0; at < count; at++) block[at] = ints[at];
  },
};

/** A set of longs or doubles. They compare by their bits, which keeps both zeros apart as Java does. */
export class WideSet {
  private readonly table = new WordTable(2);
  /** Holds the members instead, for as long as all are 32-bit integers, since those may fit a bitmap. */
  private ints: IntSet | undefined = new IntSet();
  private narrowed = new Int32Array(1);
  private readonly form: Narrowing;
  private readonly one: WideArray;
  private readonly oneAsWords: Int32Array;

  constructor(isDouble: boolean) {
    this.form = isDouble ? doubles : longs;
    this.one = isDouble ? new Float64Array(1) : new BigInt64Array(1);
    this.oneAsWords = wordsOf(this.one);
  }

  add(element: number | bigint): boolean {
    const { one, oneAsWords, narrowed } = this;
    one[0] = element;
    if (this.ints && this.form.narrow(one, oneAsWords, narrowed)) return this.ints.add(narrowed[0]);
    const low = oneAsWords[0];
    const high = oneAsWords[1];
    this.leaveInts();
    return this.addWords(low, high);
  }

  /** Moves the new elements of `block` to its front, in order, and gives their number. */
  addAll(block: WideArray): number {
    const words = wordsOf(block);
    if (this.ints && this.narrowed.length < block.length) this.narrowed = new Int32Array(block.length);
    if (this.ints && this.form.narrow(block, words, this.narrowed)) {
      const count = this.ints.addAll(this.narrowed.subarray(0, block.length));
      this.form.widen(this.narrowed, count, block, words);
      return count;
    }
    this.leaveInts();
    let kept = 0;
    for (let at = 0; at < words.length; at += 2) {
      if (!this.addWords(words[at], words[at + 1])) continue;
      words[kept++] = words[at];
      words[kept++] = words[at + 1];
    }
    return kept / 2;
  }

  private leaveInts(): void {
    const { ints, one, oneAsWords, narrowed } = this;
    this.ints = undefined;
    ints?.forEach((member) => {
      narrowed[0] = member;
      this.form.widen(narrowed, 1, one, oneAsWords);
      this.table.add(oneAsWords[0], oneAsWords[1]);
    });
  }

  private addWords(low: number, high: number): boolean {
    const isNotANumber = this.form === doubles && (high & 0x7ff00000) === 0x7ff00000 && ((high & 0xfffff) | low) !== 0;
    return isNotANumber ? this.table.add(0, 0x7ff80000) : this.table.add(low, high);
  }
}
