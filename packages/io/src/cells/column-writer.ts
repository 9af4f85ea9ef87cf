import type { Column as Vector } from '@fanfold/streams/internal';
import type { TypedArray, TypedArrayClass } from '@fanfold/workers/internal';
import { type Allocate, freshArray } from '../scan/allocate.ts';
import type { Request } from '../scan/format.ts';
import { Refusal } from './refusal.ts';

const FIRST_CAPACITY = 256;

/** A decimal's digits with its point in place, such as `-0.05` for -5 and a scale of 2. */
function spellScaled(unscaled: bigint, scale: number): string {
  if (scale <= 0) return `${unscaled * 10n ** BigInt(-scale)}`;
  const digits = `${unscaled < 0n ? -unscaled : unscaled}`.padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Converts the cells of one column to the type that was asked for, and gathers them in scratch that is reused. */
export abstract class ColumnWriter {
  readonly request: Request;
  readonly column: number;
  protected readonly marks: ReadonlySet<string> | undefined;
  protected count = 0;
  // Three views of the same scratch. A writer uses the one that suits its type.
  protected doubles = new Float64Array(FIRST_CAPACITY);
  protected words = new Int32Array(this.doubles.buffer);
  protected longs = new BigInt64Array(this.doubles.buffer);
  private missingRows: number[] = [];

  constructor(request: Request) {
    this.request = request;
    this.column = request.column;
    this.marks = request.marks && new Set(request.marks);
  }

  /** A cell that the file holds as text. */
  abstract putText(text: string): void;

  /** Stores what stands in the place of a missing cell. */
  protected abstract putFiller(): void;

  /** A copy of the first `count` cells. */
  protected abstract copy(count: number, allocate: Allocate): Vector;

  /** A value from a decoder: a number, bigint, string, boolean, `Date`, null or undefined. Anything else is refused. */
  put(value: unknown): void {
    if (value === null || value === undefined) this.putMissing();
    else if (value instanceof Date) this.putText(value.toJSON() ?? 'Invalid Date');
    else if (typeof value !== 'object') this.putText(String(value));
    else throw new Refusal('is not a single value.', JSON.stringify(value), false, 'other');
  }

  /** A decimal stored as an integer and a power of ten. */
  putScaled(unscaled: bigint, scale: number): void {
    this.putText(spellScaled(unscaled, scale));
  }

  putMissing(): void {
    const { missing } = this.request;
    if (missing === 'skip') return;
    if (missing === 'keep') {
      this.missingRows.push(this.count);
      this.putFiller();
    } else if (missing === 'refuse') {
      throw new Refusal(
        'the cell is missing, which integers cannot show. Load doubles, where it is NaN, or give a fill option, which then counts as a value.',
      );
    } else {
      this.putFill(missing);
    }
  }

  /** What has been gathered, after which the writer is empty. */
  take(allocate = freshArray): Vector {
    const { count, missingRows } = this;
    const vector = this.copy(count, allocate);
    this.count = 0;
    if (missingRows.length === 0) return vector;
    const validity = allocate(Uint8Array, count).fill(1);
    for (const row of missingRows) validity[row] = 0;
    this.missingRows = [];
    return { ...vector, validity };
  }

  /** Stores the value that the request gives for missing cells. */
  protected putFill(fill: number | bigint): void {
    this.put(fill);
  }

  /** Stores a code, or a 32-bit integer, as it is. */
  putWord(word: number): void {
    if (this.count === this.doubles.length) this.grow();
    this.words[this.count++] = word;
  }

  /** Stores a time, or a double, as it is. */
  putDouble(double: number): void {
    if (this.count === this.doubles.length) this.grow();
    this.doubles[this.count++] = double;
  }

  /** The start of one of the three views. */
  protected copyOf(view: Int32Array | Float64Array | BigInt64Array, count: number, allocate: Allocate): TypedArray {
    const copy = allocate(view.constructor as TypedArrayClass<TypedArray>, count);
    copy.set(view.subarray(0, count) as never);
    return copy;
  }

  protected grow(): void {
    const { buffer } = new Float64Array(4 * this.doubles.length);
    const words = new Int32Array(buffer);
    words.set(this.words);
    this.words = words;
    this.doubles = new Float64Array(buffer);
    this.longs = new BigInt64Array(buffer);
  }
}
