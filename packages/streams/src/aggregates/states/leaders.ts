import { trimmed } from '../../containers/allocator.ts';
import { doublesOf } from '../vector.ts';
import { candidates } from './bars.ts';
import { ELEMENT, Entries, type EntriesData, KEY, NUMBER, POSITION, WIDTH } from './entries.ts';
import { defineState, type Rows, type State, type StateContext } from './state.ts';
import { TypeMix } from './type-mix.ts';

export interface LeadersSettings {
  readonly most: number;
  /** 1 for the greatest keys, and -1 for the least. */
  readonly sign: number;
}

interface Data {
  readonly entries: EntriesData;
  readonly extents: Int32Array;
  readonly seen: number;
  readonly mix: readonly string[];
}

const ROWS_A_PASS = 256;
const CACHED_GROUPS = 4096;
const CANDIDATES = new Int32Array(ROWS_A_PASS + 1);
/** The slot that is in no heap. A candidate is written there. */
const SPARE = 0;

/**
 * The elements with the best keys in each group; of a tie, the earlier. Each group has a binary heap of entries, with
 * the worst at the root.
 */
export class Leaders implements State<Data> {
  readonly #entries: Entries;
  readonly #mix = new TypeMix(false);
  /** For each group, the slot where its heap starts, and its size. */
  #extents = new Int32Array(2);
  /** For each group, the worst key times the sign, or NaN until its heap is full. */
  #bars = new Float64Array(0);
  #groups = 0;
  #seen = 0;
  #mergeBase = 0;
  #goesBackwards = false;

  constructor(
    readonly settings: LeadersSettings,
    readonly context: StateContext,
  ) {
    this.#entries = new Entries(context.allocator);
  }

  get holdsObjects(): boolean {
    return this.#entries.holdsObjects;
  }

  reserve(groups: number): void {
    if (groups <= this.#groups) return;
    const { allocator } = this.context;
    this.#extents = allocator.grown(this.#extents, 2 * groups);
    this.#bars = allocator.grown(this.#bars, groups).fill(Number.NaN, this.#groups, groups);
    this.#groups = groups;
  }

  update({ count, ids, values: [keys, elements] }: Rows): void {
    const [entries, isBackwards] = [this.#entries, this.#goesBackwards];
    const numbers = entries.adopt(KEY, keys.type) ? doublesOf(keys, count) : undefined;
    entries.adopt(ELEMENT, elements.type);
    let offers = 0;
    for (let done = 0; done < count; done += ROWS_A_PASS) {
      const start = isBackwards ? Math.max(0, count - done - ROWS_A_PASS) : done;
      const end = isBackwards ? count - done : Math.min(count, done + ROWS_A_PASS);
      const found = candidates(this.#bars, ids, numbers, this.settings.sign, start, end, isBackwards, CANDIDATES);
      if (this.#groups > CACHED_GROUPS) this.#warm(ids, found);
      for (let at = 0; at < found; at++) {
        const row = CANDIDATES[isBackwards ? found - 1 - at : at];
        entries.put(SPARE, KEY, keys, row);
        entries.numbers[POSITION] = this.context.position;
        entries.numbers[NUMBER] = this.#seen + row;
        if (!this.#hasPlace(ids[row])) continue;
        entries.put(SPARE, ELEMENT, elements, row);
        this.#admit(ids[row]);
        offers++;
      }
    }
    this.#seen += count;
    // Where the keys are sorted, every row is a new leader one way round, and hardly any the other.
    if (offers > count / 2) this.#goesBackwards = !isBackwards;
  }

  take(groups: number): Data {
    const extents = trimmed(this.#extents, 2 * groups);
    return { entries: this.#entries.take(), extents, seen: this.#seen, mix: this.#mix.found };
  }

  merge({ entries: theirs, extents, seen, mix }: Data, targets: Int32Array, start: number, end: number): void {
    const entries = this.#entries;
    if (start === 0) [this.#mergeBase, this.#seen] = [this.#seen, this.#seen + seen];
    this.#mix.note(mix);
    for (const field of [KEY, ELEMENT]) entries.adopt(field, theirs.types[field]);
    for (let from = start; from < end; from++) {
      const id = targets[from];
      for (let at = 0; id >= 0 && at < extents[2 * from + 1]; at++) {
        entries.copy(SPARE, theirs, extents[2 * from] + at);
        entries.numbers[NUMBER] += this.#mergeBase;
        if (this.#hasPlace(id)) this.#admit(id);
      }
    }
  }

  /** A group's elements, best first. */
  get(id: number, op: string): unknown[] {
    this.#mix.assertNone(op);
    const first = this.#extents[2 * id];
    const slots: number[] = [];
    for (let slot = first + this.#extents[2 * id + 1] - 1; slot >= first; slot--) slots.push(slot);
    if (slots.length > 2) slots.sort((a, b) => (this.#isBetter(a, b) ? -1 : 1));
    return slots.map((slot) => this.#entries.get(slot, ELEMENT));
  }

  /** Reads the root of each candidate's heap, so that those miss the cache side by side and not in turn. */
  #warm(ids: Int32Array, found: number): void {
    const [extents, { numbers }] = [this.#extents, this.#entries];
    let sum = 0;
    for (let at = 0; at < found; at++) sum += numbers[WIDTH * extents[2 * ids[CANDIDATES[at]]]];
    CANDIDATES[ROWS_A_PASS] = sum;
  }

  #isBetter(a: number, b: number): boolean {
    const { types, numbers, objects } = this.#entries;
    const x = WIDTH * a;
    const y = WIDTH * b;
    const order =
      types[KEY] === 'other'
        ? this.#mix.compare(objects[KEY][a], objects[KEY][b])
        : +(numbers[x + KEY] > numbers[y + KEY]) - +(numbers[x + KEY] < numbers[y + KEY]);
    if (order !== 0) return order === this.settings.sign;
    return (numbers[x + POSITION] - numbers[y + POSITION] || numbers[x + NUMBER] - numbers[y + NUMBER]) < 0;
  }

  /** Whether the candidate is one of the group's leaders so far. */
  #hasPlace(id: number): boolean {
    const size = this.#extents[2 * id + 1];
    return size < this.settings.most || (size > 0 && this.#isBetter(SPARE, this.#extents[2 * id]));
  }

  #admit(id: number): void {
    const { most, sign } = this.settings;
    const entries = this.#entries;
    const size = this.#extents[2 * id + 1];
    entries.copy(size < most ? this.#openLeaf(id, size) : this.#openRoot(this.#extents[2 * id], size), entries, SPARE);
    if (size + 1 >= most) this.#bars[id] = sign * entries.numbers[WIDTH * this.#extents[2 * id] + KEY];
  }

  /** Lengthens a heap, and gives the slot where the candidate belongs. */
  #openLeaf(id: number, size: number): number {
    const entries = this.#entries;
    let first = this.#extents[2 * id];
    // A heap has room for a power of two of entries, from four, and moves when it is full.
    if (size === 0 || (size >= 4 && (size & (size - 1)) === 0)) {
      const moved = entries.extend(Math.min(this.settings.most, Math.max(4, 2 * size)));
      for (let at = 0; at < size; at++) entries.copy(moved + at, entries, first + at);
      first = moved;
    }
    this.#extents[2 * id] = first;
    this.#extents[2 * id + 1] = size + 1;
    let at = size;
    for (; at > 0 && this.#isBetter(first + ((at - 1) >> 1), SPARE); at = (at - 1) >> 1) {
      entries.copy(first + at, entries, first + ((at - 1) >> 1));
    }
    return first + at;
  }

  /** Drops a heap's worst entry, and gives the slot where the candidate belongs. */
  #openRoot(first: number, size: number): number {
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && this.#isBetter(first + child, first + child + 1)) child++;
      if (!this.#isBetter(SPARE, first + child)) break;
      this.#entries.copy(first + at, this.#entries, first + child);
      at = child;
    }
    return first + at;
  }
}

/** Its inputs are the key and the element. */
export const LEADERS = defineState('leaders', {
  create: ({ settings }, context) => new Leaders(settings as LeadersSettings, context),
  order: 'positions',
  keepsValues: true,
});
