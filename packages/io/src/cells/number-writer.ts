import type { Column as Vector } from '@fanfold/streams/internal';
import type { Allocate } from '../scan/allocate.ts';
import type { Request } from '../scan/format.ts';
import { amountOf } from './amounts.ts';
import { ColumnWriter } from './column-writer.ts';
import {
  explainRefusal,
  hasLeadingZero,
  isDash,
  isMissingNumber,
  isNumber,
  type Notation,
  numbersAmong,
  spellIn,
  tidy,
} from './notation.ts';
import { Refusal } from './refusal.ts';

/** No integer with more digits fits in 64 bits. */
const LONG_DIGITS = 19;
/** Keeps a cell such as `1e999999999` from filling the memory. */
const BIGINT_DIGITS = 400;

const NOT_INTEGER = 'is not an integer. Read the column as doubles.';
const NOT_INT = "does not fit in 32 bits. Read the column with longs(), or as 'int64'.";
const NOT_LONG = 'does not fit in 64 bits with a sign, but rows() can hold it exactly.';
const NOT_DOUBLE = "would be rounded as a double. Load the column as 'int64', or accept that with doubles().";
const LEADING_ZERO = 'starts with a zero, which a number would lose.';

/** Writes the kinds `int`, `long` and `double` of numeric streams, and the types `number` and `bigint` of rows. */
export class NumberWriter extends ColumnWriter {
  readonly isDouble: boolean;
  readonly isInt: boolean;
  readonly notation: Notation;
  /** Whether digits with leading zeros are refused, since they would have made the column one of strings. */
  readonly refusesCodes: boolean;
  private readonly isField: boolean;
  private readonly markedNumbers: ReadonlySet<number> | undefined;
  /** Bigints that do not fit in 64 signed bits, by row. */
  private readonly outsized = new Map<number, bigint>();

  constructor(request: Request) {
    super(request);
    const { kind, marks, notation = 'plain' } = request;
    this.isDouble = kind === 'double' || kind === 'number';
    this.isInt = kind === 'int';
    this.isField = kind === 'number' || kind === 'bigint';
    this.notation = notation;
    this.refusesCodes = request.isInferred === true;
    this.markedNumbers = numbersAmong(marks);
  }

  /** Gives false, and stores nothing, if the value does not fit. */
  tryNumber(value: number): boolean {
    if (this.markedNumbers?.has(value)) return false;
    if (this.count === this.doubles.length) this.grow();
    if (this.isDouble) {
      this.doubles[this.count++] = value;
    } else if (this.isInt) {
      if ((value | 0) !== value) return false;
      this.words[this.count++] = value;
    } else {
      if (!Number.isSafeInteger(value)) return false;
      // Two words, since making a bigint would cost more than the parsing did.
      this.words[2 * this.count] = value;
      this.words[2 * this.count++ + 1] = Math.floor(value / 2 ** 32);
    }
    return true;
  }

  putNumber(value: number): void {
    if (this.marks && this.isMarked(value)) this.putMissing();
    else if (this.tryNumber(value)) return;
    else if (Number.isInteger(value)) this.putBigInt(BigInt(value));
    else throw this.notInteger(String(value));
  }

  putBigInt(value: bigint, text?: string): void {
    const rounded = Number(value);
    if (this.marks && this.isMarked(value)) this.putMissing();
    else if (Number.isSafeInteger(rounded) && this.tryNumber(rounded)) return;
    else if (this.isInt) throw new Refusal(NOT_INT, text ?? `${value}`, true);
    else if (this.isDouble) this.putWideAsDouble(value, text ?? `${value}`);
    else {
      const fits = BigInt.asIntN(64, value) === value;
      if (!fits && !this.isField) throw new Refusal(NOT_LONG, text ?? `${value}`, true, 'bigint');
      if (!fits) this.outsized.set(this.count, value);
      if (this.count === this.doubles.length) this.grow();
      this.longs[this.count++] = value;
    }
  }

  putText(text: string, notation = this.notation): void {
    const tidied = tidy(text);
    const spelling = spellIn(tidied, notation);
    if (this.marks?.has(text.trim())) this.putMissing();
    else if (this.refusesCodes && hasLeadingZero(tidied)) throw new Refusal(LEADING_ZERO, text, false, 'string');
    else if (spelling !== undefined) this.putSpelling(spelling, text);
    else if (isMissingNumber(tidied)) this.putMissing();
    else this.putAmount(tidied, text, notation);
  }

  override putScaled(unscaled: bigint, scale: number): void {
    const digits = Number(unscaled);
    const isShort = Math.abs(digits) < 1e15 && scale >= 0 && scale <= 15;
    if (isShort && this.tryNumber(digits / 10 ** scale)) return;
    const spelling = scale === 0 ? `${unscaled}` : `${unscaled}e${-scale}`;
    this.putSpelling(spelling, spelling);
  }

  override put(value: unknown): void {
    if (typeof value === 'number') this.putNumber(value);
    else if (typeof value === 'bigint') this.putBigInt(value);
    else if (typeof value === 'string') this.putText(value);
    else if (value === null || value === undefined || this.isField) super.put(value);
    else throw new Refusal('is not a number.', JSON.stringify(value));
  }

  /** The caller has checked that it fits. It is a value even where it is also a mark. */
  protected override putFill(fill: number | bigint): void {
    if (this.count === this.doubles.length) this.grow();
    this.view[this.count++] = this.isDouble || this.isInt ? Number(fill) : BigInt(fill);
  }

  protected putFiller(): void {
    this.putDouble(0);
  }

  protected copy(count: number, allocate: Allocate): Vector {
    const { outsized } = this;
    const values = this.copyOf(this.view, count, allocate);
    if (outsized.size === 0) return { values };
    const bigints = Array.from(values as BigInt64Array, (value, row) => outsized.get(row) ?? value);
    outsized.clear();
    const areUnsigned = bigints.every((value) => BigInt.asUintN(64, value) === value);
    return { values: areUnsigned ? new BigUint64Array(values.buffer, values.byteOffset, count) : bigints };
  }

  private get view(): Float64Array | Int32Array | BigInt64Array {
    return this.isDouble ? this.doubles : this.isInt ? this.words : this.longs;
  }

  private isMarked(value: number | bigint): boolean {
    return Boolean(this.marks?.has(String(value)) || this.markedNumbers?.has(Number(value)));
  }

  /** Refuses a cell that is no amount in the column's currency. */
  private putAmount(tidied: string, text: string, notation: Notation): void {
    const { bare = tidied, currency } = amountOf(tidied) ?? {};
    const expected = this.request.currency;
    const spelling = spellIn(bare, notation);
    const asText = this.isField ? 'string' : undefined;
    if (spelling === undefined) {
      throw new Refusal(
        explainRefusal(bare, notation),
        text,
        false,
        isNumber(bare) || isDash(bare) ? undefined : asText,
      );
    }
    if (currency !== undefined && currency !== expected) {
      const problem = expected
        ? `is in another currency than the ${expected} of this column, so the amounts cannot be added.`
        : 'is not a number. A currency sign is read only where the start of the column has it throughout.';
      throw new Refusal(problem, text, false, asText);
    }
    this.putSpelling(spelling, text);
  }

  private notInteger(text: string): Refusal {
    return this.isField
      ? new Refusal('is not an integer.', text, true, 'number')
      : new Refusal(NOT_INTEGER, text, true);
  }

  private putWideAsDouble(value: bigint, text: string): void {
    const rounded = Number(value);
    const isKept = Number.isFinite(rounded) && BigInt(rounded) === value;
    // In rows, every integer that may be a 64-bit id is refused, and not only those that happen to be rounded.
    const mayBeId = Math.abs(rounded) > 2 ** 53 && Math.abs(rounded) <= 2 ** 64;
    if (this.isField && (!isKept || mayBeId)) {
      throw new Refusal('is an integer past 2^53, where numbers are rounded.', text, true, 'bigint');
    }
    if (this.request.isExact && !isKept) {
      const isLong = BigInt.asIntN(64, value) === value;
      throw isLong ? new Refusal(NOT_DOUBLE, text, true) : new Refusal(NOT_LONG, text, true, 'bigint');
    }
    this.putDouble(rounded);
  }

  private putSpelling(spelling: string, text: string): void {
    const value = Number(spelling);
    if (this.markedNumbers?.has(value)) this.putMissing();
    else if (!this.isDouble) this.putBigInt(this.integerOf(spelling, text), text);
    else if ((this.isField || this.request.refusesOverflow) && !Number.isFinite(value) && /\d/.test(spelling)) {
      throw new Refusal('is too large for a number.', text, true, 'string');
    } else {
      // JavaScript prints a large double as an integer that is not its exact value, and yet means that double.
      const isDoublesOwn = String(value) === spelling && (!this.isField || Math.abs(value) > 2 ** 64);
      const mayRound = (this.isField || this.request.isExact) && /^[+-]?\d{16,300}$/.test(spelling) && !isDoublesOwn;
      if (mayRound) this.putBigInt(BigInt(spelling), text);
      else this.putDouble(value);
    }
  }

  /** The exact value of a number as `spell` gives it. */
  private integerOf(spelling: string, text: string): bigint {
    const parts = /^([+-]?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(spelling);
    if (!parts) throw this.notInteger(text);
    const [, sign, whole, fraction, exponent = '0'] = parts;
    const digits = `${whole}${fraction}`.replace(/^0+/, '');
    if (!digits) return 0n;
    const wholeDigits = digits.length - fraction.length + Number(exponent);
    if (wholeDigits <= 0 || /[1-9]/.test(digits.slice(wholeDigits))) throw this.notInteger(text);
    if (!this.isField && wholeDigits > LONG_DIGITS) throw new Refusal(NOT_LONG, text, true, 'bigint');
    if (wholeDigits > BIGINT_DIGITS) throw new Refusal('has too many digits for a bigint.', text, true, 'string');
    return BigInt(`${sign}${digits.slice(0, wholeDigits).padEnd(wholeDigits, '0')}`);
  }
}
