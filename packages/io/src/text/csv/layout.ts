import { notationOf } from '../../cells/notation.ts';
import { isMarkOf, surveyColumn } from '../../cells/survey.ts';
import { faultError, fileError } from '../../scan/faults.ts';
import type { Column } from '../../scan/format.ts';
import { decode } from '../encoding.ts';
import type { Ending, Layout, TextOptions } from '../layout.ts';
import { afterLineEnd, lineEnd, type Text } from '../lines.ts';
import { inferNotations } from './decimal-mark.ts';
import { inferDelimiter, spaceOrBlanks } from './delimiter.ts';
import { type FooterRules, findTail, judgeFooter } from './footer.ts';
import { inferTop } from './header.ts';
import { isHeadedNote, withoutNotes } from './notes.ts';
import { cellsAt, type Row, type Sample, sampleRows } from './sample.ts';
import type { CsvSyntax } from './scanner.ts';
import { lastContent } from './tail.ts';
import { withoutRules } from './titles.ts';
import { totalLabelOf } from './totals.ts';

/** How many rows the delimiter and the header are judged by. */
const SHAPE_ROWS = 200;

/** Skips to the line that the header option names, or past a `sep=;` line, which is how Excel is told a delimiter. */
function findStart(prefix: Text, textStart: number, headerLine = 1) {
  const firstLine = decode(prefix.bytes, textStart, Math.min(lineEnd(prefix, textStart), textStart + 64));
  const declared = /^"?sep=([\t -~])"?\1*\s*$/i.exec(firstLine)?.[1];
  const line = Math.max(headerLine, declared ? 2 : 1);
  let start = textStart;
  for (let at = 1; at < line && start < prefix.length; at++) {
    const next = afterLineEnd(prefix, lineEnd(prefix, start));
    start = next < 0 ? prefix.length : next;
  }
  return { start, line, declared };
}

/** Spreadsheets leave empty columns on the right, which are no part of the table. */
function usedWidth(top: readonly string[], body: readonly Row[]): number {
  let width = top.length;
  while (width > 1 && !top[width - 1] && !body.some(({ cells }) => cells[width - 1])) width--;
  return width;
}

/** Spells the marks of the `missing` option in a way that inference knows. */
function withoutMarks(rows: readonly Row[], marks: readonly string[] | undefined): readonly Row[] {
  const isMark = isMarkOf(marks);
  return marks
    ? rows.map((row) => ({ ...row, cells: row.cells.map((cell) => (cell && isMark(cell) ? 'NA' : cell)) }))
    : rows;
}

/** The labels of totals that two or more rows have. */
function categoriesIn(body: readonly Row[]): string[] {
  const [seen, repeated] = [new Set<string>(), new Set<string>()];
  for (const row of body) {
    const label = totalLabelOf(row);
    if (label !== undefined) (seen.has(label) ? repeated : seen).add(label);
  }
  return [...repeated];
}

/** The columns of some rows, and how each writes its numbers. */
function surveyRows(body: readonly Row[], width: number, delimiter: string | undefined, { decimal }: TextOptions) {
  const cells = Array.from({ length: width }, (_, column) => cellsAt(body, column));
  const surveys = cells.map(surveyColumn);
  const numeric = cells.map((sample, column) => (surveys[column].isMostlyNumbers ? sample : []));
  const { notations, doubt } = decimal
    ? { notations: cells.map(() => notationOf(decimal)), doubt: undefined }
    : inferNotations(numeric, delimiter);
  return { surveys, notations, doubt };
}

export function inferCsv(label: string, prefix: Text, textStart: number, options: TextOptions): Layout<CsvSyntax> {
  const { header, decimal, footer, marks } = options;
  const from = findStart(prefix, textStart, typeof header === 'number' ? header : 1);
  const hints = { isNamedCsv: /\.csv(?:\.gz)?$/i.test(label), hasDecimalOption: decimal !== undefined };
  const samples = new Map<string | undefined, Sample>();
  function shapeRows(candidate: string | undefined): readonly Row[] {
    if (candidate && !prefix.bytes.subarray(from.start, prefix.length).includes(candidate[0])) return [];
    const sample = samples.get(candidate) ?? sampleRows(prefix, from, candidate, SHAPE_ROWS);
    samples.set(candidate, sample);
    return withoutMarks(withoutRules(sample.rows), marks);
  }
  const given = options.delimiter ?? from.declared;
  const { delimiter, doubt } = given
    ? { delimiter: given === ' ' ? spaceOrBlanks(shapeRows) : given, doubt: undefined }
    : inferDelimiter(label, shapeRows, hints);
  const known = samples.get(delimiter);
  const { rows: ruled, fault } = known?.end === prefix.length ? known : sampleRows(prefix, from, delimiter);
  const marked = withoutRules(ruled);
  const isWhole = prefix.isLast && !fault;
  const rows = withoutMarks(marked, marks);
  const kept = footer && isWhole ? rows.slice(0, -1) : rows;
  if (kept.length === 0) {
    if (fault) throw faultError({ label, columns: [] }, fault, 'line', 0);
    throw fileError(label, from.line > 1 ? `there are no rows from line ${from.line} on.` : 'the file has no rows.');
  }
  const table = isWhole && footer !== false ? withoutNotes(kept) : kept;
  const firstPlain = table.findIndex(({ cells }) => !cells[0].startsWith('#'));
  const { index, names, doubts } = inferTop(
    label,
    table.slice(0, Math.max(0, firstPlain) + SHAPE_ROWS),
    delimiter,
    header,
  );
  const top = marked[index];
  const first = names ? index + 1 : index;
  const width = usedWidth(names ?? top.cells, table.slice(first));
  // NumPy writes its header as a comment.
  const written = names && [...names.slice(0, names.length - top.cells.length), ...top.cells];
  const nameAt = (column: number): string => written?.[column].replace(column === 0 ? /^# +(?!of\b)/ : /^$/, '') ?? '';

  const likely = table.slice(first);
  let survey = surveyRows(likely, width, delimiter, options);
  const rules: FooterRules = {
    isLeftOut: footer === true,
    notations: survey.notations,
    numeric: survey.surveys.flatMap(({ isMostlyNumbers }, column) => (isMostlyNumbers ? [column] : [])),
    hasRowLabels: likely.slice(0, -1).every(({ cells }) => cells[0]),
    hasHeadedRows: likely.slice(0, 1).some(isHeadedNote),
    categories: categoriesIn(likely),
    lastName: nameAt(width - 1),
  };
  let ending: Ending | undefined = footer === false ? {} : undefined;
  if (isWhole) {
    const body = rows.slice(first);
    ending ??= judgeFooter(body, findTail(body, lastContent(prefix, delimiter), rules), rules, []);
    const { end = Infinity } = ending;
    const data = body.filter(({ start }) => start < end);
    if (data.length !== likely.length) survey = surveyRows(data, width, delimiter, options);
  }
  const columns = survey.surveys.map((found, column): Column => ({ name: nameAt(column), ...found }));
  const under = ruled[ruled.indexOf(top) + 1];
  const rule = names && under !== marked[first] ? under : undefined;
  const [start, line] = names ? [(rule ?? top).end, (rule ?? top).nextLine] : [top.start, top.line];
  return {
    syntax: { type: 'csv', delimiter, notations: survey.notations, footer: rules },
    columns,
    start,
    line,
    top: { line: top.line, isHeader: Boolean(names), ruleLine: rule?.line },
    ending,
    doubts: [doubt, ...doubts, survey.doubt, ending?.doubt].filter((found) => found !== undefined),
  };
}
