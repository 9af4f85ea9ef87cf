import { quote } from '../scan/faults.ts';
import { BLANKS, GAPS } from './csv/splitter.ts';
import type { Layout } from './layout.ts';
import type { Syntax } from './program.ts';

const DELIMITERS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  [' ', 'spaces'],
  [BLANKS, 'runs of blanks'],
  [GAPS, 'two or more blanks'],
]);

const linesFrom = (first: number, last: number): string => (first < last ? `lines ${first}-${last}` : `line ${first}`);

/** One sentence on how a file of text is read, and which of its lines are left out. */
export function describeLayout({ syntax, columns, top, ending }: Layout<Syntax>, encoding: string): string {
  if (syntax.type === 'json' || !top) {
    return `${syntax.type === 'json' && syntax.isArray ? 'a JSON array' : 'JSON Lines'} in ${encoding}; no lines left out`;
  }
  const { delimiter, notations } = syntax;
  const numeric = notations.filter((_, column) => columns[column].isMostlyNumbers);
  const marks = new Set(numeric.map((notation) => (notation === 'comma' ? 'comma' : 'point')));
  const parts = [
    `${encoding} text`,
    delimiter ? `${DELIMITERS.get(delimiter) ?? quote(delimiter)} between fields` : 'one field a line',
    marks.size > 0 && `decimal ${[...marks].join(' and ')}`,
    top.isHeader ? `names on line ${top.line}` : 'no header',
  ];
  const leftOut = [
    top.line > 1 && linesFrom(1, top.line - 1),
    top.ruleLine && `line ${top.ruleLine}`,
    ending?.leftOut && linesFrom(...ending.leftOut),
  ];
  return `${parts.filter(Boolean).join(', ')}; ${leftOut.filter(Boolean).join(' and ') || 'no lines'} left out`;
}
