import { amountOf } from '../../cells/amounts.ts';
import { fileError, quote } from '../../scan/faults.ts';
import type { Doubt } from '../../scan/format.ts';
import { judgeFirstRow } from './names.ts';
import { isWord, type Row, startsWithHash } from './sample.ts';
import { isAligning } from './splitter.ts';
import { findAlignedTop, findTop, judgeRowsAbove, shapeOf } from './titles.ts';

/** Where a table starts. */
export interface Top {
  /** Of its first row, among the rows. */
  readonly index: number;
  /** One for each column, if that row holds names. */
  readonly names: readonly string[] | undefined;
  readonly doubts: readonly Doubt[];
}

/** R's `write.table` and pandas' `to_string` start each row with its name, and have no field for that in the header. */
function lacksCorner([header, ...body]: readonly Row[], delimiter: string | undefined): boolean {
  const width = header.cells.length + 1;
  const isOneWider = body.every(({ cells }) => cells.length === width) && body.some(({ cells }) => cells[width - 1]);
  const labels = body.map(({ cells }) => cells[0]);
  if (!isOneWider || !header.cells.every(Boolean) || new Set(labels).size < labels.length) return false;
  if (startsWithHash(header)) return false;
  const isQuoted = header.isQuoted && body.every((row) => row.isQuoted);
  const areCounted = labels.every((label, index) => label === `${index + (labels[0] === '0' ? 0 : 1)}`);
  // A single name may be a title, and a further comma may be a decimal one.
  if (width === 2) return isQuoted && areCounted;
  return isQuoted || (delimiter !== ',' && header.cells.every(isWord) && (areCounted || labels.every(isWord)));
}

/** `(1)` and `$5` are names, where nothing else in their column is written so. */
function withAmountsAsWords(rows: readonly Row[]): readonly Row[] {
  const counts: number[] = [];
  const isAmount = (cell: string): boolean => amountOf(cell) !== undefined;
  for (const { cells } of rows) {
    for (const [column, cell] of cells.entries()) if (isAmount(cell)) counts[column] = (counts[column] ?? 0) + 1;
  }
  if (!counts.includes(1)) return rows;
  const asWord = (cell: string, column: number): string =>
    counts[column] === 1 && isAmount(cell) && !/[.,]/.test(cell) ? 'name' : cell;
  return rows.map((row) =>
    row.cells.some((cell) => /^-?[\d.,]+$/.test(cell)) ? row : { ...row, cells: row.cells.map(asWord) },
  );
}

/** `rows` are the first of the file, or start at the line that the `header` option gives. */
export function inferTop(
  label: string,
  rows: readonly Row[],
  delimiter: string | undefined,
  header: boolean | number | undefined,
): Top {
  const judged = withAmountsAsWords(rows);
  const shape = shapeOf(judged);
  const isAligned = isAligning(delimiter) || delimiter === ' ';
  const underTitle = isAligned ? findAlignedTop(judged, shape, header !== false) : undefined;
  const index = typeof header === 'number' ? 0 : (underTitle ?? findTop(judged, shape, header !== false));
  for (const at of header === false ? [] : [index, index - 1]) {
    // A title may be one field short of the names under it.
    const isTitle = at < index && shape.numeric.some((column) => isWord(rows[index].cells[column]));
    if (at >= 0 && !isTitle && lacksCorner(rows.slice(at), delimiter))
      return { index: at, names: ['', ...rows[at].cells], doubts: [] };
  }
  const { cells, line } = rows[index];
  const doubts: Doubt[] = [];
  const above = judgeRowsAbove(rows.slice(0, index), rows[index], shape);
  if (above === 'table') {
    const problem = `the rows above these names seem to be a table with fewer columns. Split the file here, or set the header option to ${line} to leave them out.`;
    throw fileError(label, problem, { line });
  }
  if (above === 'either') {
    const problem = `the lines above this one are left out as notes, but may be rows of data. If they are notes, set the header option to ${line}. If not, split the file here.`;
    doubts.push({ problem, option: 'header', line });
  }
  if (header !== undefined) return { index, names: header ? cells : undefined, doubts };
  const verdict = judgeFirstRow(judged[index], judged.slice(index + 1), shape.width);
  if (verdict === 'unknown') {
    throw fileError(label, 'this row could be column names or data. Set the header option to true or false.', { line });
  }
  const isNames = verdict.endsWith('names');
  const next = judged.at(index + 1);
  if (isAligned && isNames && shape.numeric.length > 0 && next?.cells.every(isWord)) {
    const problem = `${quote(cells.join(' '))} is read as column names, but may be a title. Set the header option to ${line} or ${next.line}.`;
    doubts.push({ problem, option: 'header', line });
  } else if (verdict.startsWith('seems')) {
    const [taken, other] = isNames ? ['column names', 'data'] : ['data', 'column names'];
    const problem = `${quote(cells.join(' ').trim())} is read as ${taken}, but may be ${other}. Set the header option to true or false.`;
    doubts.push({ problem, option: 'header', line });
  }
  return { index, names: isNames ? cells : undefined, doubts };
}
