// A cuckoo hash table keeps each key in one of two slots, so a search is two reads and has no loop or branch.
// The table is built here in JavaScript, and the same hash is written into the graph.

import { type Id, INT32, UINT32 } from '../graph.ts';
import type { Builder } from './builder.ts';

export type Keys = Int32Array | Float64Array | BigInt64Array;

export interface CuckooTable {
  /** The key in each slot. An empty slot repeats the first key. */
  readonly slots: Keys;
  /** Where each slot's key is among those that the table was built from. */
  readonly positions: Int32Array;
  /** The multipliers of a key's low and high words. */
  readonly seeds: readonly number[];
}

const MIXERS = [0x2c1b3c6d, 0x297a2d39];
const MOST_ATTEMPTS = 16;
const MOST_EVICTIONS = 500;

/** Two choices of slot work up to a load of one half. */
export const slotCountFor = (keys: number): number => 2 ** Math.ceil(Math.log2(2.3 * keys));

function slotOf(hash: number, choice: number, mask: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 15), MIXERS[choice]);
  return (mixed ^ (mixed >>> 14)) & mask;
}

function settle(hashes: Int32Array, size: number): Int32Array | undefined {
  const positions = new Int32Array(size).fill(-1);
  for (let next = 0; next < hashes.length; next++) {
    let slot = -1;
    for (let homeless = next, evictions = 0; homeless >= 0; evictions++) {
      if (evictions === MOST_EVICTIONS) return undefined;
      const first = slotOf(hashes[homeless], 0, size - 1);
      slot = first === slot ? slotOf(hashes[homeless], 1, size - 1) : first;
      const evicted = positions[slot];
      positions[slot] = homeless;
      homeless = evicted;
    }
  }
  return positions.map((position) => Math.max(position, 0));
}

/** The keys are distinct, and none is NaN or -0. Undefined if no seed that was tried finds room for them all. */
export function buildCuckoo(keys: Keys): CuckooTable | undefined {
  const words = new Int32Array(keys.buffer);
  const isWide = keys.BYTES_PER_ELEMENT === 8;
  const hashes = new Int32Array(keys.length);
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    // All seeds are odd and of one size, so that one module serves them.
    const seeds = [0x9e3779b1, 0x85ebca6b].map((base) => (Math.imul(base, 2 * attempt + 1) >>> 2) | 0x40000001);
    for (let at = 0; at < keys.length; at++) {
      hashes[at] = isWide
        ? Math.imul(words[2 * at], seeds[0]) + Math.imul(words[2 * at + 1] ^ (words[2 * at + 1] >>> 16), seeds[1])
        : Math.imul(words[at], seeds[0]);
    }
    const positions = settle(hashes, slotCountFor(keys.length));
    if (!positions) continue;
    const slots = new (keys.constructor as Int32ArrayConstructor)(positions.length);
    for (let slot = 0; slot < slots.length; slot++) slots[slot] = keys[positions[slot]] as number;
    return { slots, positions, seeds };
  }
  return undefined;
}

/** The two slots in which a key may be. `bits` is an integer that has the key's bits as the table holds them. */
export function candidateSlots(graph: Builder, { slots, seeds }: CuckooTable, bits: Id): Id[] {
  const whole = (value: number): Id => graph.constant(BigInt(value));
  const folded = (id: Id, count: number): Id => {
    const word = graph.wrap(id, UINT32);
    return graph.op('xor', word, graph.op('shr', word, whole(count)));
  };
  const seeded = (word: Id, at: number): Id => graph.op('mul', word, graph.parameter(BigInt(seeds[at])));
  let hash = seeded(graph.wrap(bits, INT32), 0);
  if (slots.BYTES_PER_ELEMENT === 8) {
    hash = graph.op('add', hash, seeded(folded(graph.op('shr', bits, whole(32)), 16), 1));
  }
  const mask = graph.parameter(BigInt(slots.length - 1));
  return MIXERS.map((mixer) => graph.op('and', folded(graph.op('mul', folded(hash, 15), whole(mixer)), 14), mask));
}
