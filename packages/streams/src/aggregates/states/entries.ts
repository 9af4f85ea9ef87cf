import { type Allocator, trimmed } from '../../containers/allocator.ts';
import { append } from '../../containers/room.ts';
import { isUsersOwn } from '../cells.ts';
import { elementOf, type Vector, type VectorType } from '../vector.ts';

/** The fields of an entry. Its arrival is the position of its run, and its number among the rows seen. */
export const [KEY, ELEMENT, POSITION, NUMBER] = [0, 1, 2, 3];
export const WIDTH = 4;

export interface EntriesData {
  readonly numbers: Float64Array;
  /** Of the keys and of the elements. Those of the type `other` are in `objects`. */
  readonly types: readonly (VectorType | undefined)[];
  readonly objects: readonly (readonly unknown[])[];
}

function valueIn({ numbers, types, objects }: EntriesData, slot: number, field: number): unknown {
  const type = types[field];
  if (type === 'other') return objects[field][slot];
  const value = numbers[WIDTH * slot + field];
  return type === 'bigint' ? BigInt(value) : type === 'date' ? new Date(value) : value;
}

/** Elements with their keys and arrivals, by slot. An entry's fields lie side by side, so it costs one cache miss. */
export class Entries implements EntriesData {
  numbers = new Float64Array(WIDTH);
  readonly types: (VectorType | undefined)[] = [undefined, undefined];
  readonly objects: unknown[][] = [[], []];
  length = 1;

  constructor(readonly allocator: Allocator) {}

  get holdsObjects(): boolean {
    return this.objects[ELEMENT].some(isUsersOwn);
  }

  /** Adds `count` slots, and gives the first. */
  extend(count: number): number {
    this.length += count;
    if (WIDTH * this.length > this.numbers.length)
      this.numbers = this.allocator.grown(this.numbers, WIDTH * this.length);
    if (this.types[KEY] === 'other') this.#list(KEY, undefined);
    if (this.types[ELEMENT] === 'other') this.#list(ELEMENT, undefined);
    return this.length - count;
  }

  /** Makes a field ready for values of `type`, and tells whether they go in `numbers`. */
  adopt(field: number, type: VectorType | undefined): boolean {
    const held = this.types[field];
    if (type && held !== type && held !== 'other') {
      if (held || type === 'other') this.#list(field, held);
      this.types[field] = held ? 'other' : type;
    }
    return this.types[field] !== 'other';
  }

  get(slot: number, field: number): unknown {
    return valueIn(this, slot, field);
  }

  /** The vector's type must have been adopted. */
  put(slot: number, field: number, vector: Vector, row: number): void {
    if (this.types[field] === 'other') this.objects[field][slot] = elementOf(vector, row);
    else this.numbers[WIDTH * slot + field] = vector.values[row] as number;
  }

  /** The types of `source` must have been adopted. */
  copy(slot: number, source: EntriesData, from: number): void {
    const [{ numbers, types }, theirs] = [this, source.numbers];
    for (let field = 0; field < WIDTH; field++) numbers[WIDTH * slot + field] = theirs[WIDTH * from + field];
    if (types[KEY] === 'other') this.objects[KEY][slot] = valueIn(source, from, KEY);
    if (types[ELEMENT] === 'other') this.objects[ELEMENT][slot] = valueIn(source, from, ELEMENT);
  }

  take(): EntriesData {
    return { numbers: trimmed(this.numbers, WIDTH * this.length), types: this.types, objects: this.objects };
  }

  /** Gives each slot a place in `objects`. `held` is the type that the field's numbers stand for, if any. */
  #list(field: number, held: VectorType | undefined): void {
    const objects = this.objects[field];
    while (objects.length < this.length) append(this.allocator.op, objects, held && this.get(objects.length, field));
  }
}
