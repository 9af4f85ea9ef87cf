import { Refusal } from '../../cells/refusal.ts';
import { afterLineEnd, CR, LF, MAX_ROW_BYTES, ROW_TOO_LONG, type Text } from '../lines.ts';
import { areEmpty, fieldText, isBlank, QUOTE } from './fields.ts';

const MAX_FIELDS = 2 ** 16;

/** The delimiter of columns that are aligned: any run of spaces and tabs. */
export const BLANKS = ' +';
/** The same, but a single space is part of its field, as in `New York`. */
export const GAPS = '  +';
export const isAligning = (delimiter: string | undefined): boolean => delimiter === BLANKS || delimiter === GAPS;
const [TAB, SPACE] = [0x09, 0x20];

function afterBlanks(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at] === SPACE || bytes[at] === TAB) at++;
  return at;
}

/** Finds the fields of one row at a time. A quote opens a field only at its start, blanks aside. */
export class RowSplitter {
  /** Field `i` lies between `bounds[i]` and `bounds[i + 1]`, and includes neither. */
  bounds = new Int32Array(64);
  fields = 0;
  /** Line ends inside the row's quoted fields. */
  innerLines = 0;
  private readonly delimiter: number;
  private readonly isAligned: boolean;
  private readonly keepsSpaces: boolean;
  private readonly isSpecial = new Uint8Array(256);

  /** Without a delimiter, a row is one field. */
  constructor(delimiter: string | undefined) {
    this.delimiter = delimiter?.charCodeAt(0) ?? -1;
    for (const byte of [LF, CR, QUOTE, delimiter?.charCodeAt(0) ?? LF]) this.isSpecial[byte] = 1;
    this.isAligned = isAligning(delimiter);
    this.keepsSpaces = delimiter === GAPS;
    if (this.isAligned) this.isSpecial[TAB] = 1;
  }

  /** Gives the start of the next row, or -1 if the text holds only part of this one. Refuses a malformed row. */
  split(text: Text, start: number): number {
    const { bytes } = text;
    const { isSpecial, delimiter, isAligned, keepsSpaces } = this;
    let { bounds } = this;
    let fields = 0;
    let at = isAligned ? afterBlanks(bytes, start) : start;
    bounds[0] = at - 1;
    this.innerLines = 0;
    for (;;) {
      while (isSpecial[bytes[at]] === 0) at++;
      const byte = bytes[at];
      if (byte === QUOTE) {
        at = this.afterQuote(text, bounds[fields] + 1, at);
        continue;
      }
      if (keepsSpaces && byte === SPACE && bytes[at + 1] > SPACE) {
        at++;
        continue;
      }
      if (++fields === bounds.length) bounds = this.widen();
      bounds[fields] = at;
      if (isAligned) {
        at = afterBlanks(bytes, at);
        if (bytes[at] === LF || bytes[at] === CR) break;
      } else if (byte === delimiter) at++;
      else break;
    }
    this.fields = fields;
    if (at - start > MAX_ROW_BYTES) throw new Refusal(ROW_TOO_LONG);
    return afterLineEnd(text, at);
  }

  /** Whether the fields from `first` on have nothing in them. */
  isEmptyFrom({ bytes }: Text, first: number): boolean {
    const { bounds, fields } = this;
    return areEmpty(bytes, bounds[first] + 1, bounds[fields], fields > 1 ? this.delimiter : undefined);
  }

  cells({ bytes }: Text): string[] {
    const { bounds, fields } = this;
    const cells: string[] = [];
    for (let field = 0; field < fields; field++)
      cells.push(fieldText(bytes, bounds[field] + 1, bounds[field + 1]).trim());
    return cells;
  }

  /** Where to go on from a quote, which is the end of the text if its field is still open there. */
  private afterQuote({ bytes, length, isLast }: Text, fieldStart: number, quoteAt: number): number {
    for (let before = quoteAt - 1; before >= fieldStart; before--) if (!isBlank(bytes[before])) return quoteAt + 1;
    let lines = 0;
    let at = quoteAt + 1;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte > QUOTE) continue;
      if (byte === QUOTE && bytes[++at] !== QUOTE) return this.afterClosing(bytes, at, lines);
      if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) lines++;
    }
    if (isLast) throw new Refusal('a quote in this row is never closed, so the file may be cut short.');
    return length;
  }

  /** Text may follow a closing quote, as in `"Weird Al" Yankovic`, unless a stray quote may have swallowed rows. */
  private afterClosing(bytes: Buffer, position: number, lines: number): number {
    if (lines === 0) return position;
    let at = position;
    while (bytes[at] !== this.delimiter && isBlank(bytes[at])) at++;
    if (bytes[at] !== this.delimiter && bytes[at] !== LF && bytes[at] !== CR) {
      throw new Refusal('a quote in this row closes in the middle of a later field. Write a quote in a field as "".');
    }
    this.innerLines += lines;
    return at;
  }

  private widen(): Int32Array<ArrayBuffer> {
    if (this.bounds.length > MAX_FIELDS) throw new Refusal(`the row has more than the limit of ${MAX_FIELDS} fields.`);
    const wider = new Int32Array(Math.min(4 * this.bounds.length, MAX_FIELDS + 1));
    wider.set(this.bounds);
    this.bounds = wider;
    return wider;
  }
}
