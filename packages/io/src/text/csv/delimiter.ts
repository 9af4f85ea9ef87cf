import { withoutCurrency } from '../../cells/amounts.ts';
import { spell, tidy } from '../../cells/notation.ts';
import { fileError, quote } from '../../scan/faults.ts';
import type { Doubt } from '../../scan/format.ts';
import { isRegular, judgeBlanks } from './blanks.ts';
import { withoutNotes } from './notes.ts';
import { isNumeral, isWord, type Row, startsWithHash, usualWidth } from './sample.ts';
import { BLANKS } from './splitter.ts';

/** In order of preference: the rarer a character is in cells, the more it means when every row has it. */
const CANDIDATES = ['\t', ';', '|', ','];

interface Fit {
  readonly delimiter: string;
  /** How many rows it splits into the usual number of fields. */
  readonly regular: number;
  /** Whether those are most of the rows that it splits. */
  readonly isEven: boolean;
  /** The share of the last row's cells that are numbers. */
  readonly numeric: number;
}

function fitOf(delimiter: string, all: readonly Row[]): Fit | undefined {
  const table = withoutNotes(all);
  const plain = table.filter((row) => !startsWithHash(row));
  // Where the last row has fields, a `#` does not start only comments.
  const last = table.at(-1);
  const rows =
    plain.length === 0 || (last && startsWithHash(last) && last.cells.slice(1).some(isNumeral)) ? table : plain;
  const split = rows.filter(({ cells }) => cells.length > 1);
  // Titles above the table do not count against it.
  const fromFirst = rows.slice(rows.findIndex(({ cells }) => cells.length > 1 || isNumeral(cells[0])));
  if (split.length === 0 || 2 * split.length < fromFirst.length) return undefined;
  const width = usualWidth(split);
  const regular = split.filter(({ cells }) => cells.length === width);
  const { cells } = regular[regular.length - 1];
  return {
    delimiter,
    regular: regular.length,
    isEven: regular.length >= split.length - 1,
    numeric: cells.filter((cell) => !isWord(cell)).length / width,
  };
}

/** Lines such as `1,5` may be one number or two. */
function commasSplitNumbers(label: string, lines: readonly Row[], rows: readonly Row[], isNamedCsv: boolean): boolean {
  const first = lines.findIndex(({ cells }) => !isWord(cells[0]));
  if (first < 0) return true;
  const body = withoutNotes(lines)
    .slice(first)
    .map(({ cells }) => withoutCurrency(tidy(cells[0])));
  const withComma = body.filter((line) => line.includes(','));
  const isOneNotation = (['point', 'comma'] as const).some((notation) => withComma.every((n) => spell(n, notation)));
  if (withComma.length === 0 || !isOneNotation) return true;
  const heading = rows[first - 1];
  if (heading && !startsWithHash(heading)) return heading.cells.length > 1;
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

/** Gives the first rows as a delimiter would split them. */
type Sampler = (delimiter: string | undefined) => readonly Row[];

interface Hints {
  readonly isNamedCsv: boolean;
  readonly hasDecimalOption: boolean;
}

/** What a delimiter of one space means. Two in a row are an empty field, unless the columns are aligned. */
export function spaceOrBlanks(sample: Sampler): string {
  const hasEmptyFields = sample(' ').some((row) => !startsWithHash(row) && row.cells.includes(''));
  const widths = new Set(
    withoutNotes(sample(BLANKS)).flatMap((row) => (startsWithHash(row) ? [] : [row.cells.length])),
  );
  const isEven = new Set(sample(' ').map(({ cells }) => cells.length)).size === 1;
  const isAligned = widths.size === 1 || (!isEven && isRegular(sample(BLANKS)));
  return isAligned && (hasEmptyFields || !isEven) ? BLANKS : ' ';
}

/** Whether a delimiter splits the rows badly, as it does where commas are decimal and tabs align. */
function splitsBadly({ delimiter, isEven, numeric }: Fit, sample: Sampler): boolean {
  if (delimiter === ',' ? numeric === 1 : delimiter !== '\t' || isEven) return false;
  const last = withoutNotes(sample(BLANKS)).at(-1)?.cells ?? [];
  const hasBareDelimiter = last.some((cell) => cell.includes(delimiter) && !isNumeral(cell));
  if (delimiter === '\t') return usualWidth(sample(delimiter)) > last.length || numeric < 1;
  return !hasBareDelimiter && last.length > 1 && last.every(isNumeral);
}

/** The delimiter is undefined for a table of one column. */
export function inferDelimiter(
  label: string,
  sample: Sampler,
  { isNamedCsv, hasDecimalOption }: Hints,
): { readonly delimiter: string | undefined; readonly doubt?: Doubt | undefined } {
  const fits = CANDIDATES.flatMap((delimiter) => fitOf(delimiter, sample(delimiter)) ?? []);
  const best = fits.sort((a, b) => b.regular - a.regular || b.numeric - a.numeric).at(0);
  const blanks = (!best || splitsBadly(best, sample)) && judgeBlanks(sample(BLANKS), sample(undefined), isNamedCsv);
  if (blanks === true) return { delimiter: BLANKS };
  if (!best) return { delimiter: undefined, doubt: blanks && !hasDecimalOption ? blanks : undefined };
  if (best.delimiter !== ',') return best;
  const [lines, rows] = [sample(undefined), sample(',')];
  if (hasDecimalOption && lines.every(({ cells }) => !isWord(cells[0]))) return { delimiter: undefined };
  return { delimiter: commasSplitNumbers(label, lines, rows, isNamedCsv) ? ',' : undefined };
}
