import { type ColumnWriter, faultOf, Refusal } from '../../cells/column-writer.ts';
import { tryDigits } from '../../cells/digits.ts';
import type { Notation } from '../../cells/notation.ts';
import { CR, LF, type RowScanner, type Scanned, type Text } from '../lines.ts';
import { isBlank, QUOTE, RowSplitter } from './splitter.ts';

/** How many well-formed rows make a guess at a row's start worth following. */
const CONVINCING_ROWS = 3;

export interface CsvSyntax {
  readonly type: 'csv';
  readonly delimiter: string | undefined;
  /** One for each column. */
  readonly notations: readonly Notation[];
}

export class CsvScanner implements RowScanner {
  private readonly splitter: RowSplitter;
  private readonly width: number;
  /** The column being stored, for the place of a refusal. */
  private column = -1;

  constructor(
    private readonly syntax: CsvSyntax,
    private readonly writers: readonly ColumnWriter[],
  ) {
    this.splitter = new RowSplitter(syntax.delimiter);
    this.width = syntax.notations.length;
  }

  seemsRowStart(text: Text, position: number): boolean {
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

  scan(text: Text, start: number, stop: number): Scanned {
    const { splitter, writers } = this;
    let end = start;
    let lines = 0;
    let rows = 0;
    this.column = -1;
    try {
      while (end < stop) {
        const next = splitter.split(text, end);
        if (next < 0) break;
        if (!splitter.isEmptyFrom(text, 0)) {
          if (splitter.fields !== this.width) this.checkWidth(text);
          for (let index = 0; index < writers.length; index++) this.store(text, writers[index]);
          this.column = -1;
          rows++;
        }
        lines += 1 + splitter.innerLines;
        end = next;
      }
      return { end, lines, rows };
    } catch (thrown) {
      if (this.column < 0) return { end, lines, rows, fault: faultOf(thrown, undefined, lines) };
      return { end, lines, rows, fault: faultOf(thrown, this.column, lines + this.linesBefore(text, this.column)) };
    }
  }

  private store(text: Text, writer: ColumnWriter): void {
    const { bytes } = text;
    const { column } = writer.request;
    const notation = this.syntax.notations[column];
    let start = this.splitter.bounds[column] + 1;
    let end = this.splitter.bounds[column + 1];
    this.column = column;
    if (tryDigits(writer, bytes, start, end, notation)) return;
    while (start < end && isBlank(bytes[start])) start++;
    while (start < end && isBlank(bytes[end - 1])) end--;
    const quotes = end - start > 1 && bytes[start] === QUOTE && bytes[end - 1] === QUOTE ? 1 : 0;
    if (start + quotes === end - quotes) writer.putMissing();
    else if (!tryDigits(writer, bytes, start + quotes, end - quotes, notation)) {
      writer.putText(this.splitter.cell(text, column), notation);
    }
  }

  /** Empty fields may follow the last column, as spreadsheets leave them. */
  private checkWidth(text: Text): void {
    const { splitter, width } = this;
    const { fields } = splitter;
    if (fields >= width && splitter.isEmptyFrom(text, width)) return;
    const cause =
      fields < width ? 'The file may be cut short, or' : 'A field that holds the delimiter may lack its quotes, or';
    const found = `the row has ${fields} ${fields === 1 ? 'field' : 'fields'}, but the table has ${width}.`;
    throw new Refusal(`${found} ${cause} it may need the delimiter or header option.`);
  }

  /** Line ends in the present row before a field. */
  private linesBefore({ bytes }: Text, field: number): number {
    const { bounds } = this.splitter;
    let lines = 0;
    for (let at = bounds[0] + 1; at < bounds[field]; at++) {
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) lines++;
    }
    return lines;
  }
}
