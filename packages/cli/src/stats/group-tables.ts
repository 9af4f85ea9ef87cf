import { printable } from '@fanfold/io/internal';
import { SUM_DIGITS, showCount, showDate, showNumber, showText } from './figures.ts';
import type { Cell, GroupReport } from './groups.ts';
import { heading, mixedSections } from './report.ts';

/** Keys are shown whole, so that two groups never look alike. */
function showKey(key: Cell): string {
  if (key === undefined) return '(missing)';
  if (key instanceof Date) return showDate(key);
  return typeof key === 'string' && key.trim() === '' ? showText(key) : printable(`${key}`);
}

function showFigure([label, figure]: [string, Cell]): string {
  if (figure instanceof Date) return showDate(figure);
  if (label === 'min' || label === 'max') return `${figure ?? '-'}`;
  return showNumber(figure as number, label === 'sum' ? SUM_DIGITS : undefined);
}

/** The first `keys` columns are aligned on the left, and the rest on the right. */
function align(lines: readonly (readonly string[])[], keys: number): string {
  const widths = lines[0].map((_, at) => lines.reduce((width, cells) => Math.max(width, cells[at].length), 0));
  const padded = (cell: string, at: number): string =>
    at < keys ? cell.padEnd(widths[at]) : cell.padStart(widths[at]);
  return lines.map((cells) => `  ${cells.map(padded).join('  ')}`).join('\n');
}

/** One table for each column, with a line for each group. */
export function asGroupTables({ file, rows, readAs, by, groups, mixedColumns }: GroupReport): string {
  const title = heading(
    `${printable(file)}: ${showCount(rows, 'row')} in ${showCount(groups.length, 'group')}`,
    readAs,
  );
  if (groups.length === 0) return `${title}\n`;
  const labels = [...by.map(printable), 'rows'];
  const starts = groups.map(({ key, rows }) => [...by.map((name) => showKey(key[name])), `${rows}`]);
  const tables = groups[0].columns.map(({ name, ...first }, column) => {
    const lines = groups.map(({ columns }, at) => [
      ...starts[at],
      ...Object.entries(columns[column]).slice(1).map(showFigure),
    ]);
    return `${printable(name)}\n${align([[...labels, ...Object.keys(first)], ...lines], by.length)}`;
  });
  return `${[title, ...(tables.length > 0 ? tables : [align([labels, ...starts], by.length)]), ...mixedSections(mixedColumns)].join('\n\n')}\n`;
}
