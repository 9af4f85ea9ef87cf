// Whether blanks separate a table's fields, or lie inside them, as in `1 200`, `5 Apr 2021` and `12 Main Street`.
import { readDate } from '../../cells/dates.ts';
import { spell, tidy } from '../../cells/notation.ts';
import { quote } from '../../scan/faults.ts';
import type { Doubt } from '../../scan/format.ts';
import { isHeadedNote } from './notes.ts';
import { isNumeral, isWord, type Row, startsWithHash, usualWidth } from './sample.ts';

/** The share of rows that must have the same number of fields. The scan refuses the others. */
const LEAST_REGULAR = 0.9;

/** The rows of one width that hold numbers, and the row just above them. `rows` are split at blanks. */
function findBody(rows: readonly Row[]): { readonly body: readonly Row[]; readonly heading?: Row } | undefined {
  const isData = (row: Row): boolean => row.cells.some(isNumeral) && !startsWithHash(row) && !isHeadedNote(row);
  const width = usualWidth(rows.filter(isData));
  const fits = (row: Row): boolean => row.cells.length === width && isData(row);
  const [first, last] = [rows.findIndex(fits), rows.findLastIndex(fits)];
  const span = rows.slice(first, last + 1);
  const body = span.filter(({ cells }) => cells.length === width);
  if (width < 2 || body.length < LEAST_REGULAR * span.length) return undefined;
  // Numbers with fewer groups of digits may come before or after.
  const isOutside = (index: number): boolean => index < first || index > last;
  if (rows.some((row, index) => isOutside(index) && row.cells.length === 1 && isNumeral(row.cells[0])))
    return undefined;
  return { body, heading: rows[first - 1] };
}

/** How many rows of data have the same number of fields, or 0 if too many others do not. */
export const regularCount = (rows: readonly Row[]): number => findBody(rows)?.body.length ?? 0;

/** Whether single spaces lie inside names or words: only without them do all the rows have as many fields. */
export function hasSpacedWords(byBlanks: readonly Row[], byGaps: readonly Row[]): boolean {
  const { body, heading } = findBody(byGaps) ?? {};
  if (!body) return false;
  const joinsNumbers = (cell: string): boolean => cell.includes(' ') && cell.split(' ').every(isNumeral);
  if (body.some(({ cells }) => cells.some(joinsNumbers))) return false;
  const isNamed = heading?.cells.length === body[0].cells.length && !startsWithHash(heading);
  const lines = new Set([...body, ...(isNamed ? [heading] : [])].map(({ line }) => line));
  const rows = byBlanks.filter(({ line }) => lines.has(line));
  const widths = new Set(rows.map(({ cells }) => cells.length));
  // Numbers that fill their columns leave one space in some rows, which then have too few gaps.
  return widths.size > 1 && regularCount(byBlanks) <= body.length;
}

/** `rows` are split at blanks, and `lines` not at all. A doubt is about lines that are each kept as one number. */
export function judgeBlanks(rows: readonly Row[], lines: readonly Row[], isNamedCsv: boolean): boolean | Doubt {
  const { body, heading } = findBody(rows) ?? {};
  if (!body) return false;
  const { length: width } = body[0].cells;
  const wholes = new Map(lines.map(({ line, cells }) => [line, tidy(cells[0])]));
  const texts = body.map(({ line }) => wholes.get(line) ?? '');
  const isNamed = heading?.cells.length === width;
  if (texts.every(isNumeral)) {
    const spelling = spell(texts[0], 'point') ?? spell(texts[0], 'comma');
    if (!spelling || (heading && !isNamed && !startsWithHash(heading))) return false;
    const problem = `${quote(texts[0])} is read as the number ${spelling}, but may be ${width} fields. For fields, set the delimiter option to " ". For one number, set the decimal option to "." or ",".`;
    return { problem, option: 'delimiter', line: body[0].line };
  }
  if (texts.every((text) => readDate(text))) return false;
  const data = body.length > 1 ? body.slice(1) : body;
  const numeric = body[0].cells.filter(
    (_, column) => 2 * data.filter(({ cells }) => isWord(cells[column])).length < data.length,
  );
  if (numeric.length === 0) return false;
  const isAligned = texts.some((text) => /\s\s/.test(text)) || body.every((row) => row.isQuoted);
  if (heading?.cells.length === 1 && !startsWithHash(heading)) return isAligned && (width > 2 || heading.isQuoted);
  if (isAligned || numeric.length === width) return true;
  return !isNamedCsv && body.length > 1 && (isNamed || !heading || numeric.length > 1);
}
