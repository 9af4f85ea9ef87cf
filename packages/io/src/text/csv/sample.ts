// Rows as strings, which inference works on. A scan makes none.
import { isDash, isMissingNumber, isNumber, tidy } from '../../cells/notation.ts';
import { faultOf } from '../../cells/refusal.ts';
import { areMostlyNumbers } from '../../cells/survey.ts';
import type { Fault } from '../../scan/faults.ts';
import type { Text } from '../lines.ts';
import { QUOTE } from './fields.ts';
import { isAligning, RowSplitter } from './splitter.ts';

/** A row that is not empty. */
export interface Row {
  readonly cells: readonly string[];
  /** Whether it starts with a quote. */
  readonly isQuoted: boolean;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly nextLine: number;
}

export interface Sample {
  readonly rows: readonly Row[];
  /** Where the rows, and any empty ones after them, end. */
  readonly end: number;
  /** What ended the rows early. Its offset is the line's number. */
  readonly fault?: Fault;
}

/** Rows that start with `#` do not count towards `most`, since a table may lie under any number of comments. */
export function sampleRows(
  text: Text,
  from: { readonly start: number; readonly line: number },
  delimiter: string | undefined,
  most = Infinity,
): Sample {
  const splitter = new RowSplitter(delimiter);
  const rows: Row[] = [];
  let { start, line } = from;
  try {
    for (let left = most; start < text.length && left > 0; ) {
      const end = splitter.split(text, start);
      if (end < 0) break;
      const nextLine = line + 1 + splitter.innerLines;
      if (!splitter.isEmptyFrom(text, 0)) {
        const cells = splitter.cells(text);
        // Between blanks, the mark of a comment would be a field of its own.
        if (isAligning(delimiter) && cells[0] === '#' && cells.length > 1) cells.splice(0, 2, `# ${cells[1]}`);
        rows.push({ cells, isQuoted: text.bytes[start] === QUOTE, start, end, line, nextLine });
        if (!cells[0].startsWith('#')) left--;
      }
      start = end;
      line = nextLine;
    }
    return { rows, end: start };
  } catch (thrown) {
    return { rows, end: start, fault: faultOf(thrown, undefined, line) };
  }
}

export const isNumeral = (cell: string | undefined = ''): boolean => isNumber(tidy(cell));

/** Neither a number nor what may stand in place of one. */
export function isWord(cell: string | undefined = ''): boolean {
  const tidied = tidy(cell);
  return !isMissingNumber(tidied) && !isDash(tidied) && !isNumber(tidied);
}

/** It may be a comment, or data such as an order number or a colour. */
export const startsWithHash = (row: Row): boolean => row.cells[0].startsWith('#') && isWord(row.cells[0]);

export const filledCount = ({ cells }: Row): number => cells.filter(Boolean).length;

/** The most usual number of fields, the larger winning a tie. */
export function usualWidth(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort(([widthA, a], [widthB, b]) => b - a || widthB - widthA)[0]?.[0] ?? 0;
}

export function cellsAt(rows: readonly Row[], column: number): string[] {
  return rows.map(({ cells }) => tidy(cells[column] ?? ''));
}

/** The columns in which at least half of the values are numbers. */
export function numericColumns(rows: readonly Row[], width: number): number[] {
  const columns = Array.from({ length: width }, (_, column) => column);
  return columns.filter((column) => areMostlyNumbers(cellsAt(rows, column)));
}
