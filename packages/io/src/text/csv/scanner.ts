import type { Notation } from '../../cells/notation.ts';
import { faultOf, Refusal } from '../../cells/refusal.ts';
import type { Request } from '../../scan/format.ts';
import { type CellReader, readerFor, type ShortCells } from '../cells/cell-reader.ts';
import { afterLineEnd, lineEnd, lineEndsBetween, type Text } from '../lines.ts';
import type { RowScanner, Scanned } from '../row-scanner.ts';
import { areEmpty, CSV_CELLS, QUOTE } from './fields.ts';
import { FOOTER_BYTES, type FooterRules } from './footer.ts';
import { type RegularRows, regularRows } from './regular-rows.ts';
import { isAligning, RowSplitter } from './splitter.ts';
import { lastContent, type Tail, tailFrom } from './tail.ts';

/** How many lines are tried as the start of a row before the guess is given up. */
const MOST_GUESSES = 64;
/** How many well-formed rows make a guess at a row's start worth following. */
const CONVINCING_ROWS = 3;
/** Where rows are irregular, the SIMD splitter is tried less and less often, down to once in this many. */
const LONGEST_PAUSE_ROWS = 64;

export interface CsvSyntax {
  readonly type: 'csv';
  readonly delimiter: string | undefined;
  /** One for each column. */
  readonly notations: readonly Notation[];
  readonly footer: FooterRules;
}

export class CsvScanner implements RowScanner {
  readonly readers: readonly CellReader[];
  private readonly splitter: RowSplitter;
  private readonly delimiter: number | undefined;
  private readonly width: number;
  // How far the scan has come.
  private end = 0;
  private lines = 0;
  private rows = 0;
  /** The column whose cell was refused. */
  private column: number | undefined;

  constructor(
    private readonly syntax: CsvSyntax,
    requests: readonly Request[],
  ) {
    this.readers = requests.map((request) =>
      readerFor({ ...request, notation: syntax.notations[request.column] }, CSV_CELLS),
    );
    this.splitter = new RowSplitter(syntax.delimiter);
    this.delimiter = syntax.delimiter?.charCodeAt(0);
    this.width = syntax.notations.length;
  }

  guessRowStart(text: Text): number {
    for (let guess = 0, at = 0; guess < MOST_GUESSES && at < text.length; guess++) {
      at = afterLineEnd(text, lineEnd(text, at));
      if (at < 0 || this.seemsRowStart(text, at)) return at;
    }
    return -1;
  }

  private seemsRowStart(text: Text, position: number): boolean {
    try {
      for (let row = 0, start = position; row < CONVINCING_ROWS && start < text.length; row++) {
        start = this.splitter.split(text, start);
        if (start < 0) break;
        if (!this.splitter.isEmptyFrom(text, 0)) this.checkWidth(text);
      }
      return true;
    } catch (thrown) {
      if (thrown instanceof Refusal) return false;
      throw thrown;
    }
  }

  scan(text: Text, start: number, stop: number, mayHaveFooter: boolean): Scanned {
    const { delimiter, footer } = this.syntax;
    const last = mayHaveFooter ? lastContent(text, delimiter) : Infinity;
    let tail: Tail | undefined;
    [this.end, this.lines, this.rows, this.column] = [start, 0, 0, undefined];
    try {
      this.readRows(text, stop, last - FOOTER_BYTES);
      if (mayHaveFooter && this.end < stop) {
        tail = tailFrom(text, this.end, last, delimiter, footer);
        this.readRows(text, Math.min(stop, tail.start), Infinity);
      }
      return {
        end: this.end,
        lines: this.lines,
        rows: this.rows,
        tail: tail?.start === this.end ? tail.rows : undefined,
      };
    } catch (thrown) {
      return { end: this.end, lines: this.lines, rows: this.rows, fault: faultOf(thrown, this.column, this.lines) };
    }
  }

  /** Reads the rows that start before `stop`, and end by `limit`. */
  private readRows(text: Text, stop: number, limit: number): void {
    const regular = isAligning(this.syntax.delimiter) ? null : regularRows();
    for (let pause = 0, wait = 0; this.end < stop && this.readRow(text, limit); ) {
      if (!regular || wait-- > 0) continue;
      pause = this.readRegularRows(regular, text, Math.min(stop, limit))
        ? 0
        : Math.min(2 * pause + 1, LONGEST_PAUSE_ROWS);
      wait = pause;
    }
  }

  /** Gives false if the row does not end within the text and by `limit`. */
  private readRow(text: Text, limit: number): boolean {
    const { splitter } = this;
    const next = splitter.split(text, this.end);
    if (next < 0 || next > limit) return false;
    if (!splitter.isEmptyFrom(text, 0)) {
      if (splitter.fields !== this.width) this.checkWidth(text);
      this.storeRows(text, splitter.bounds, 0, 1, this.width);
    }
    this.lines += 1 + splitter.innerLines;
    this.end = next;
    return true;
  }

  /** Gives false if there were none. */
  private readRegularRows(regular: RegularRows, text: Text, stop: number): boolean {
    const { delimiter, width } = this;
    const { bytes } = text;
    const count = regular.split(text, this.end, stop, delimiter, width);
    if (count === 0) return false;
    const { bounds, stride } = regular;
    const last = count * stride;
    const between = width > 1 ? delimiter : undefined;
    for (let row = 0; row < count; row++, this.lines++) {
      const first = row;
      row = nextEmptyRow(bytes, regular, row, count, width, between);
      this.storeRows(text, bounds, first * stride, row - first, stride, regular);
      this.lines += row - first;
      if (row === count) break;
    }
    this.end = afterLineEnd(text, bounds[last]);
    return true;
  }

  /** Stores `count` rows, a column at a time. `bounds[first]` is just before the first of them. */
  private storeRows(
    text: Text,
    bounds: Int32Array,
    first: number,
    count: number,
    stride: number,
    short?: ShortCells,
  ): void {
    let rows = count;
    let refused: { readonly thrown: unknown; readonly column: number } | undefined;
    for (const reader of this.readers) {
      if (rows === 0) break;
      const { column } = reader.writer;
      try {
        reader.read(text, bounds, first + column, first + rows * stride, stride, short);
      } catch (thrown) {
        // The columns after this one are read only up to here, in case one of them has an earlier fault.
        rows = (reader.at - first - column) / stride;
        refused = { thrown, column };
      }
    }
    this.rows += rows;
    if (!refused) return;
    const row = first + rows * stride;
    this.column = refused.column;
    this.lines += rows + lineEndsBetween(text.bytes, bounds[row] + 1, bounds[row + refused.column] + 1);
    throw refused.thrown;
  }

  /** Empty fields may follow the last column, as spreadsheets leave them. */
  private checkWidth(text: Text): void {
    const { splitter, width } = this;
    const { fields } = splitter;
    if (fields >= width && splitter.isEmptyFrom(text, width)) return;
    const cause =
      fields < width ? 'The file may be cut short, or' : 'A field that holds the delimiter may lack its quotes, or';
    const found = `the row has ${fields} ${fields === 1 ? 'field' : 'fields'}, but the table has ${width}.`;
    throw new Refusal(`${found} ${cause} it may need the delimiter, header or footer option.`);
  }
}

/** The first row from `from` on whose fields are all empty, or `count`. */
function nextEmptyRow(
  bytes: Buffer,
  { bounds, stride }: RegularRows,
  from: number,
  count: number,
  width: number,
  delimiter: number | undefined,
): number {
  for (let row = from, at = from * stride; row < count; row++, at += stride) {
    // Blanks, quotes and line ends all come before most other bytes.
    const byte = bytes[bounds[at] + 1];
    if ((byte <= QUOTE || byte === delimiter) && areEmpty(bytes, bounds[at] + 1, bounds[at + width], delimiter))
      return row;
  }
  return count;
}
