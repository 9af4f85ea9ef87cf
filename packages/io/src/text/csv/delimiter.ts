import { withoutCurrency } from '../../cells/amounts.ts';
import { spell, tidy } from '../../cells/notation.ts';
import { fileError, quote } from '../../scan/faults.ts';
import type { Doubt } from '../../scan/format.ts';
import { hasSpacedWords, judgeBlanks, regularCount } from './blanks.ts';
import { withoutNotes } from './notes.ts';
import { isNumeral, isWord, type Row, startsWithHash, usualWidth } from './sample.ts';
import { BLANKS, GAPS } from './splitter.ts';

/** In order of preference: the rarer a character is in cells, the more it means when every row has it. */
const CANDIDATES = ['\t', ';', '|', ','];

function commasOr(delimiter: string): Doubt {
  const other = quote(delimiter);
  const problem = `the fields are split at commas, but may be split at ${other}, with the commas inside numbers. Set the delimiter option to "," or ${other}.`;
  return { problem, option: 'delimiter' };
}

interface Fit {
  readonly delimiter: string;
  /** How many rows it splits into the usual number of fields. */
  readonly regular: number;
  /** Whether those are most of the rows that it splits. */
  readonly isEven: boolean;
  /** The share of the last row's cells that are numbers. */
  readonly numeric: number;
}

/** Whether the row was split inside quotes, as `"a" "1,5"` is by commas. */
function isTorn({ cells }: Row): boolean {
  const opens = cells.findIndex((cell) => /[ \t;|]"[^" ][^"]*$/.test(cell) && cell.split('"').length % 2 === 0);
  return opens >= 0 && cells.slice(opens + 1).some((cell) => /^[^"]*"(?:[ \t;|]|$)/.test(cell));
}

function fitOf(delimiter: string, all: readonly Row[]): Fit | undefined {
  const table = withoutNotes(all);
  const plain = table.filter((row) => !startsWithHash(row));
  // Where the last row has fields, a `#` does not start only comments.
  const last = table.at(-1);
  const rows =
    plain.length === 0 || (last && startsWithHash(last) && last.cells.slice(1).some(isNumeral)) ? table : plain;
  const split = rows.filter((row) => row.cells.length > 1 && !isTorn(row));
  // Titles above the table do not count against it.
  const fromFirst = rows.slice(rows.findIndex(({ cells }) => cells.length > 1 || isNumeral(cells[0])));
  if (split.length === 0 || 2 * split.length < fromFirst.length) return undefined;
  // More titles than rows, and no number: a column of words, of which the last few hold the delimiter.
  if (2 * split.length < rows.length && !split.some(({ cells }) => cells.some(isNumeral))) return undefined;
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
  const isEven = new Set(sample(' ').map(({ cells }) => cells.length)).size === 1;
  if (!isEven && hasSpacedWords(sample(BLANKS), sample(GAPS))) return GAPS;
  const hasEmptyFields = sample(' ').some((row) => !startsWithHash(row) && row.cells.includes(''));
  const widths = new Set(
    withoutNotes(sample(BLANKS)).flatMap((row) => (startsWithHash(row) ? [] : [row.cells.length])),
  );
  const isAligned = widths.size === 1 || (!isEven && regularCount(sample(BLANKS)) > 0);
  return isAligned && (hasEmptyFields || !isEven) ? BLANKS : ' ';
}

/** Whether a delimiter is in too few of the rows that blanks split, or is a tab that only aligns them. */
function splitsBadly({ delimiter, regular, isEven, numeric }: Fit, sample: Sampler): boolean {
  if (regularCount(sample(BLANKS)) >= 2 * regular) return true;
  if (delimiter !== '\t') return false;
  const last = withoutNotes(sample(BLANKS)).at(-1)?.cells ?? [];
  return !isEven && (usualWidth(sample('\t')) > last.length || numeric < 1);
}

/** Whether commas lie inside the numbers of a table that blanks separate. `Room 1,5` may be read either way. */
function commasAreInNumbers({ regular, numeric }: Fit, sample: Sampler, isNamedCsv: boolean): boolean | 'either' {
  const rows = withoutNotes(sample(BLANKS)).filter((row) => !startsWithHash(row));
  // A cell with a space in it was quoted, and a comma at its end belongs to a title.
  const isBare = (cell: string): boolean => /^\S*,\S+$/.test(cell) && !isNumeral(cell);
  const last = rows.at(-1)?.cells ?? [];
  if (numeric === 1 || last.length < 2 || last.some(isBare) || last.some((cell) => /^\S*,$/.test(cell))) return false;
  if (rows.some(({ cells }) => cells.some(isBare))) return false;
  if (last.every(isNumeral) || regular < regularCount(rows)) return true;
  if (isNamedCsv) return false;
  return sample(undefined).some(({ cells }) => /\d,\d/.test(cells[0]) && /\s\s/.test(cells[0])) || 'either';
}

/** Whether a delimiter leaves commas only inside numbers. A line with a comma just above may yet be a header. */
function keepsNumbersWhole({ delimiter, isEven, regular }: Fit, commas: Fit, sample: Sampler): boolean | 'either' {
  const rows = withoutNotes(sample(delimiter)).filter((row) => !startsWithHash(row));
  const first = rows.findIndex(({ cells }) => cells.length > 1);
  const isWhole = ({ cells }: Row): boolean =>
    cells.length > 1 && cells.every((cell) => !cell.includes(',') || isNumeral(cell));
  if (!isEven || regular < 2 || regular + first < commas.regular || !rows.slice(first).every(isWhole)) return false;
  const heading = rows[first - 1];
  return heading?.cells[0].includes(',') && heading.nextLine === rows[first].line ? 'either' : true;
}

/** The delimiter is undefined for a table of one column. */
export function inferDelimiter(
  label: string,
  sample: Sampler,
  { isNamedCsv, hasDecimalOption }: Hints,
): { readonly delimiter: string | undefined; readonly doubt?: Doubt | undefined } {
  const fits = CANDIDATES.flatMap((delimiter) => fitOf(delimiter, sample(delimiter)) ?? []);
  const best = fits.sort((a, b) => b.regular - a.regular || b.numeric - a.numeric).at(0);
  if (!best && hasSpacedWords(sample(BLANKS), sample(GAPS))) return { delimiter: GAPS };
  let mayBeAligned: boolean | 'either' = !best || (best.delimiter !== ',' && splitsBadly(best, sample));
  if (best?.delimiter === ',') mayBeAligned = commasAreInNumbers(best, sample, isNamedCsv);
  const blanks = mayBeAligned && judgeBlanks(sample(BLANKS), sample(undefined), isNamedCsv);
  if (blanks === true && mayBeAligned === 'either') return { delimiter: ',', doubt: commasOr(' ') };
  if (blanks === true) return { delimiter: BLANKS };
  if (!best) return { delimiter: undefined, doubt: blanks && !hasDecimalOption ? blanks : undefined };
  if (best.delimiter !== ',') return best;
  for (const fit of fits.slice(1)) {
    const verdict = keepsNumbersWhole(fit, best, sample);
    if (verdict) return verdict === true ? fit : { delimiter: ',', doubt: commasOr(fit.delimiter) };
  }
  const [lines, rows] = [sample(undefined), sample(',')];
  if (hasDecimalOption && lines.every(({ cells }) => !isWord(cells[0]))) return { delimiter: undefined };
  return { delimiter: commasSplitNumbers(label, lines, rows, isNamedCsv) ? ',' : undefined };
}
