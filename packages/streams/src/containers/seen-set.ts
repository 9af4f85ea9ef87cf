import type { KindName, NumericArray } from '../plan/kind.ts';
import { IntSet } from './int-set.ts';
import { assertKeyRoom } from './room.ts';
import { WordTable } from './word-table.ts';

/** Elements in the array class of their kind. */
export type Block = NumericArray | unknown[];

/** What `distinct` has met. */
export interface SeenSet {
  /** Gives true if the element is new. */
  add(element: never): boolean;
  /** Moves the new elements of `block` to the front of `unseen`, in order, and gives their number. */
  addAll?(block: never, unseen: never): number;
}

const wordsOf = (block: NumericArray): Int32Array => new Int32Array(block.buffer, block.byteOffset, block.length * 2);

/** Longs and doubles compare by their bits, which keeps both zeros apart as Java does. */
class WideSet implements SeenSet {
  private readonly table = new WordTable(2);
  private readonly one: NumericArray;
  private readonly oneAsWords: Int32Array;
  private readonly isDouble: boolean;

  constructor(isDouble: boolean) {
    this.isDouble = isDouble;
    this.one = isDouble ? new Float64Array(1) : new BigInt64Array(1);
    this.oneAsWords = wordsOf(this.one);
  }

  add(element: number | bigint): boolean {
    this.one[0] = element;
    return this.addWords(this.oneAsWords[0], this.oneAsWords[1]);
  }

  addAll(block: NumericArray, unseen: NumericArray): number {
    const words = wordsOf(block);
    const kept = wordsOf(unseen);
    let count = 0;
    for (let at = 0; at < words.length; at += 2) {
      if (!this.addWords(words[at], words[at + 1])) continue;
      kept[count++] = words[at];
      kept[count++] = words[at + 1];
    }
    return count / 2;
  }

  private addWords(low: number, high: number): boolean {
    const isNotANumber = this.isDouble && (high & 0x7ff00000) === 0x7ff00000 && ((high & 0xfffff) | low) !== 0;
    return isNotANumber ? this.table.add(0, 0x7ff80000) : this.table.add(low, high);
  }
}

class ObjectSet implements SeenSet {
  private readonly members = new Set<unknown>();

  add(element: unknown): boolean {
    if (this.members.has(element)) return false;
    assertKeyRoom('distinct', this.members);
    this.members.add(element);
    return true;
  }
}

export function seenSetOf(kind: KindName): Omit<SeenSet, 'add'> & { add(element: unknown): boolean } {
  if (kind === 'object') return new ObjectSet();
  return kind === 'int' ? new IntSet() : new WideSet(kind === 'double');
}

/** The elements of `block` that are new to `seen`. A typed `block` is overwritten with them. */
export function keepUnseen(seen: SeenSet, block: Block): Block {
  if (Array.isArray(block) || !seen.addAll) return (block as unknown[]).filter((x) => seen.add(x as never));
  return block.subarray(0, seen.addAll(block as never, block as never));
}
