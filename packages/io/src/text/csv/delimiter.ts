import { spell, tidy } from '../../cells/notation.ts';
import { fileError, quote } from '../../scan/faults.ts';
import { isComment, isNumeral, isWord, type Row, usualWidth } from './sample.ts';

/** In order of preference: the rarer a character is in cells, the more it means when every row has it. */
const CANDIDATES = ['\t', ';', '|', ','];

interface Fit {
  readonly delimiter: string;
  /** How many rows it splits into the usual number of fields. */
  readonly regular: number;
  /** The share of the last row's cells that are numbers. */
  readonly numeric: number;
}

function fitOf(delimiter: string, all: readonly Row[]): Fit | undefined {
  const plain = all.filter((row) => !isComment(row));
  const rows = plain.length > 0 ? plain : all;
  const split = rows.filter(({ cells }) => cells.length > 1);
  // Titles above the table do not count against it.
  const fromFirst = rows.slice(rows.findIndex(({ cells }) => cells.length > 1 || isNumeral(cells[0])));
  if (split.length === 0 || 2 * split.length < fromFirst.length) return undefined;
  const width = usualWidth(split);
  const regular = split.filter(({ cells }) => cells.length === width);
  const { cells } = regular[regular.length - 1];
  return { delimiter, regular: regular.length, numeric: cells.filter((cell) => !isWord(cell)).length / width };
}

/** Lines such as `1,5` may be one number or two. */
function commasSplitNumbers(label: string, lines: readonly Row[], rows: readonly Row[], isNamedCsv: boolean): boolean {
  const first = lines.findIndex(({ cells }) => !isWord(cells[0]));
  if (first < 0) return true;
  const body = lines.slice(first).map(({ cells }) => tidy(cells[0]));
  const withComma = body.filter((line) => line.includes(','));
  const isOneNotation = (['point', 'comma'] as const).some((notation) => withComma.every((n) => spell(n, notation)));
  if (withComma.length === 0 || !isOneNotation) return true;
  const heading = rows[first - 1];
  if (heading && !isComment(heading)) return heading.cells.length > 1;
  const isRagged = new Set(rows.slice(first, -1).map(({ cells }) => cells.length)).size > 1;
  if (isRagged) return false;
  const mayBeThousands = withComma.every((line) => spell(line, 'point') !== undefined);
  if (isNamedCsv && !mayBeThousands && withComma.length === body.length && !body.some((n) => /,0\d/.test(n)))
    return true;
  throw fileError(
    label,
    `${quote(withComma[0])} could be one number or several. For several, set the delimiter option to ",". ` +
      'For one, set the decimal option to "." or ",".',
    { line: lines[first + body.indexOf(withComma[0])].line },
  );
}

/** Undefined for a table of one column. `sample` gives the first rows as a delimiter would split them. */
export function inferDelimiter(
  label: string,
  sample: (delimiter: string | undefined) => readonly Row[],
  hints: { readonly isNamedCsv: boolean; readonly hasDecimalOption: boolean },
): string | undefined {
  const fits = CANDIDATES.flatMap((delimiter) => fitOf(delimiter, sample(delimiter)) ?? []);
  const delimiter = fits.sort((a, b) => b.regular - a.regular || b.numeric - a.numeric)[0]?.delimiter;
  if (delimiter !== ',') return delimiter;
  const [lines, rows] = [sample(undefined), sample(',')];
  if (hints.hasDecimalOption && lines.every(({ cells }) => !isWord(cells[0]))) return undefined;
  return commasSplitNumbers(label, lines, rows, hints.isNamedCsv) ? ',' : undefined;
}
