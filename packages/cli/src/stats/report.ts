import { printable } from '@fanfold/io/internal';
import type { ColumnReport, Report } from './describe.ts';
import { SUM_DIGITS, showCount, showDate, showNumber, showText } from './figures.ts';
import type { DateFigures, TextFigures } from './frequencies.ts';
import type { MixedColumn } from './odd-cells.ts';

const BARS = '▁▂▃▄▅▆▇█';

/** Only an empty bin is drawn blank, so that a single outlier still shows. */
function bars(counts: readonly number[]): string {
  const most = Math.max(...counts);
  return counts.map((count) => (count === 0 ? ' ' : BARS[Math.ceil((BARS.length * count) / most) - 1])).join('');
}

function section(name: string, lines: Record<string, unknown>): string {
  return [printable(name), ...Object.entries(lines).map(([label, text]) => `  ${label.padEnd(11)}${text}`)].join('\n');
}

function numberSection(column: ColumnReport): string {
  const { name, count, missing, sum, min, max, mean, deviation, quartiles, histogram } = column;
  const edges = histogram && [histogram.edges[0], histogram.edges.at(-1)].map((edge) => showNumber(edge));
  const lines = {
    count,
    missing,
    sum: showNumber(sum, SUM_DIGITS),
    min: min ?? '-',
    max: max ?? '-',
    mean: showNumber(mean),
    deviation: showNumber(deviation),
    quartiles: quartiles?.map((quartile) => showNumber(quartile)).join('  ') ?? '-',
    histogram: edges ? `${edges[0]} |${bars(Array.from(histogram.counts))}| ${edges[1]}` : '-',
  };
  return section(name, lines);
}

const showDistinct = ({ distinct, distinctOver }: TextFigures | DateFigures): string =>
  `${distinct ?? `more than ${distinctOver}`}`;

function textSection(column: ColumnReport<TextFigures>): string {
  const { name, count, missing, mostFrequent } = column;
  const frequent = mostFrequent.map(({ value, count }) => `${showText(value)} (${count})`).join(', ') || '-';
  return section(name, { count, missing, distinct: showDistinct(column), frequent });
}

function dateSection(column: ColumnReport<DateFigures>): string {
  const { name, count, missing, first, last } = column;
  return section(name, {
    count,
    missing,
    distinct: showDistinct(column),
    first: showDate(first),
    last: showDate(last),
  });
}

/** The first line of a report, and the line that says how text was read. */
export const heading = (title: string, readAs: string | undefined): string =>
  readAs ? `${title}\nRead as ${readAs}.` : title;

export const mixedSections = (mixed: readonly MixedColumn[]): string[] =>
  mixed.length > 0
    ? [['Mixed columns, each with its first odd cell:', ...mixed.map(({ message }) => `  ${message}`)].join('\n')]
    : [];

export function asText({
  file,
  rows,
  readAs,
  columns,
  notNumeric,
  textColumns,
  dateColumns,
  mixedColumns,
}: Report): string {
  const sections = [...columns.map(numberSection), ...dateColumns.map(dateSection), ...textColumns.map(textSection)];
  const parts = [
    heading(`${printable(file)}: ${showCount(rows, 'row')}`, readAs),
    ...sections,
    ...mixedSections(mixedColumns),
  ];
  if (notNumeric.length > 0) parts.push(`Not numeric: ${notNumeric.map(printable).join(', ')}`);
  return `${parts.join('\n\n')}\n`;
}

/** What a JSON number would lose becomes a string: an integer past 2^53, or an infinity. */
function withoutLoss(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`;
  if (typeof value === 'number' && !Number.isFinite(value)) return `${value}`;
  return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : (value ?? null);
}

export function asJson(report: object): string {
  // JSON leaves some control characters as they are, and its own line ends must stay.
  return `${JSON.stringify(report, withoutLoss, 2).replace(/[^\n]+/g, printable)}\n`;
}
