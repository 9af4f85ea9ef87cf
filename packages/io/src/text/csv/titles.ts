// Finds a table's first row under its titles, comments and notes. A line is passed over only on clear evidence.
import { readDate } from '../../cells/dates.ts';
import { isYear } from './names.ts';
import { filledCount, isNumeral, isWord, numericColumns, type Row, startsWithHash, usualWidth } from './sample.ts';

/** An order number or a colour. */
const HASH_CODE = /^#[\da-f]{3,}$|^#\d+$/i;
/** So many rows of the table's own kind are more than its notes would be. */
const MANY_ROWS = 8;
const SOME_ROWS = 3;

/** A line such as `-----  ---` or `-----+----`, which is drawn around a header. */
const isRule = ({ cells }: Row): boolean =>
  cells.every((cell) => /^[-=+:| ]*$/.test(cell)) && /---|===/.test(cells.join(' '));

/** The rows without the rules above the first number. In a table that has none, they may be text. */
export function withoutRules(rows: readonly Row[]): readonly Row[] {
  const first = rows.findIndex(({ cells }) => cells.some((cell) => isNumeral(cell) && !isYear(cell)));
  return rows.filter((row, index) => index >= first || !isRule(row));
}

/** The width of a table's rows, and which of its columns hold numbers. */
export interface Shape {
  readonly width: number;
  readonly numeric: readonly number[];
}

const isDate = (cell: string): boolean => readDate(cell)?.isDoubtful === false;

/** Goes by the later half of the rows that are no comments or titles. */
export function shapeOf(rows: readonly Row[]): Shape {
  const last = rows[rows.length - 1];
  const plain = rows.filter((row) => !startsWithHash(row));
  const kept = plain.length === 0 || (startsWithHash(last) && last.cells.length > 1) ? rows : plain;
  const first = kept.findIndex(({ cells }) => cells.length > 1 || !isWord(cells[0]));
  const table = kept.slice(Math.max(0, first));
  const later = table.slice(table.length >> 1);
  const width = usualWidth(later);
  return { width, numeric: numericColumns(later, width) };
}

/** The rows that start with `#`, other than those that have the form of the data and no header under them. */
function commentsAmong(rows: readonly Row[], { width, numeric }: Shape): Set<Row> {
  const measures = numeric.filter((column) => column > 0);
  const isAllHashes = rows.every(startsWithHash);
  const comments = new Set<Row>();
  let isAboveNames = false;
  for (const row of rows.toReversed()) {
    const { cells } = row;
    const hasWords = measures.some((column) => isWord(cells[column]));
    if (!startsWithHash(row)) {
      isAboveNames = numeric.length > 0 && numeric.every((column) => isWord(cells[column]) || isYear(cells[column]));
      isAboveNames &&= cells.some(isWord) && (hasWords || numeric.length > 1 || width === 1);
      continue;
    }
    const isProse = cells[0][1] === ' ' && numeric.includes(0);
    const hasNumbers = !isProse && measures.some((column) => isNumeral(cells[column]));
    const isText = numeric.length === 0 && (HASH_CODE.test(cells[0]) || (isAllHashes && cells[0][1] !== ' '));
    const isData =
      cells.length >= width && !hasWords && (hasNumbers || isText || (width > 1 && HASH_CODE.test(cells[0])));
    if (isAboveNames || !isData) comments.add(row);
  }
  return comments;
}

/** A single column has no width to tell a title by. It is one if it is a phrase, above a name and then only values. */
function findSingleTop(rows: readonly Row[], first: number): number {
  const isValue = ({ cells: [cell] }: Row): boolean => !isWord(cell) || isDate(cell);
  const name = rows.findIndex(isValue) - 1;
  if (name <= first) return first;
  const values = rows.slice(name + 1);
  const hasTitle = rows
    .slice(first, name)
    .some((row, at) => /[ :]/.test(row.cells[0]) || rows[first + at + 1].line > row.nextLine);
  return hasTitle && values.length > 1 && values.filter(isValue).length >= 0.9 * values.length ? name : first;
}

/** Blanks split a title into any number of fields, so it is told by the row of names that lies under it. */
export function findAlignedTop(rows: readonly Row[], { width, numeric }: Shape, hasNames: boolean): number | undefined {
  const isData = ({ cells }: Row): boolean => cells.length === width && !numeric.some((at) => isWord(cells[at]));
  const first = rows.findIndex((row) => isData(row) && !row.cells[0].startsWith('# '));
  const isTitle = (row: Row): boolean => startsWithHash(row) || row.cells.every(isWord);
  if (first < 1) return undefined;
  if (!hasNames) return rows.slice(0, first).every(isTitle) ? first : undefined;
  const [above, names] = [rows[first - 2], rows[first - 1]];
  if (!above || names.cells.length !== width || !names.cells.every(isWord) || startsWithHash(names)) return undefined;
  // Two rows of words may be names and then units.
  return above.cells.length === width && above.nextLine === names.line && !startsWithHash(above)
    ? undefined
    : first - 1;
}

/** The index of the row of names, or else of the first row of data. */
export function findTop(rows: readonly Row[], shape: Shape, mayHaveNames: boolean): number {
  const { width, numeric } = shape;
  const comments = commentsAmong(rows, shape);
  const hasNumbers = ({ cells }: Row): boolean => cells.some((cell) => isNumeral(cell) && !isYear(cell));
  const hasNames = (row: Row | undefined): row is Row =>
    row !== undefined &&
    !hasNumbers(row) &&
    numeric.some((column) => isWord(row.cells[column]) || isYear(row.cells[column]));

  function isAboveTable(row: Row, next: Row | undefined): boolean {
    if (!next || isNumeral(row.cells[0])) return false;
    const [filled, isShort] = [filledCount(row), row.cells.length < width];
    const isWords = hasNames(next) && next.cells.some(isWord);
    if (comments.has(row)) {
      if (comments.has(next) || isWords) return true;
      // NumPy writes its header as a comment, which is then as wide as the table.
      if (row.cells[0][1] === ' ' && (!mayHaveNames || isShort || filled > width || hasNumbers(row))) return true;
    } else if (startsWithHash(row)) return false;
    if (width > 1 && filled === 1 && row.cells[0] && (isShort || filledCount(next) === 1)) {
      return isShort || !next.cells.some(isNumeral);
    }
    const isSetApart = next.line > row.nextLine;
    if (!mayHaveNames && isSetApart && row.cells.every(isWord) && hasNumbers(next)) return true;
    const namesAll = numeric.every((column) => isWord(next.cells[column]));
    if (isWords && namesAll && isSetApart) return true;
    return hasNames(next) && filledCount(next) > filled && (namesAll || filled === 1);
  }

  // Notes such as `Rows,150` may look like data, but not once a full row of names follows them.
  const firstFull = rows.findIndex((row) => filledCount(row) >= width - 1 && row.cells.length >= width);
  const isAfterNotes = hasNames(rows[firstFull]) && rows.slice(0, firstFull).every((row) => !isNumeral(row.cells[0]));
  let index = width > 2 && isAfterNotes && filledCount(rows[firstFull]) > 1 ? firstFull : 0;
  while (isAboveTable(rows[index], rows[index + 1])) index++;
  return width === 1 ? findSingleTop(rows, index) : index;
}

/** Whether the rows above a header are a narrower table, as in a log that has gained columns. */
export function judgeRowsAbove(above: readonly Row[], header: Row, { numeric }: Shape): 'table' | 'either' | 'notes' {
  const rows = above.filter((row) => filledCount(row) > 1 && !startsWithHash(row));
  const names = new Set(header.cells.filter(Boolean));
  const isEarlierHeader = (row: Row, at: number): boolean =>
    row.cells.filter((cell) => names.has(cell)).length > 1 && rows[at + 1]?.cells.some(isNumeral);
  const withNumbers = rows.filter(({ cells }) => cells.some(isNumeral));
  const alike = withNumbers.filter(({ cells }) =>
    cells.every((cell, column) => !cell || isWord(cell) !== numeric.includes(column)),
  );
  const dated = withNumbers.filter(({ cells }) => isDate(cells[0]));
  if (rows.some(isEarlierHeader) || dated.length > 1 || alike.length >= MANY_ROWS) return 'table';
  return alike.length >= SOME_ROWS || withNumbers.length >= 2 * MANY_ROWS ? 'either' : 'notes';
}
