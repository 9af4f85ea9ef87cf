// Whether a table's first row holds names or data. Names may be numbers: years, months, or positions from 0.
import { withoutCurrency } from '../../cells/amounts.ts';
import { spell } from '../../cells/notation.ts';
import { cellsAt, isNumeral, isWord, numericColumns, type Row } from './sample.ts';

/** With `seems`, the row could be either, and is read as it says with a warning. `unknown` is refused. */
export type Verdict = 'names' | 'seems names' | 'unknown' | 'seems data' | 'data';

/** Fewer rows than this are too few to show that the first is unlike the rest. */
const TELLING_ROWS = 3;
/** Fewer labels than this often step evenly by chance. */
const TELLING_LABELS = 3;
/** Tables that look further ahead than this go by fives, or year by year. */
const LAST_LIKELY_YEAR = 2040;

export const isYear = (cell: string | undefined = ''): boolean => /^(?:1[89]|2[01])\d\d$/.test(cell);
/** A month, a week, a quarter or a day in digits alone, such as `202401`. */
const isPeriod = (cell: string): boolean => /^(?:19|20)\d\d(?:[1-4]|[0-5]\d|[01]\d[0-3]\d)$/.test(cell);
const isWhole = (cell: string): boolean => /^-?\d+$/.test(cell);

function numberIn(cell: string): number {
  const bare = withoutCurrency(cell);
  return Number(spell(bare, 'point') ?? spell(bare, 'comma'));
}

const stepsOf = (values: readonly number[]): number[] => values.slice(1).map((value, at) => value - values[at]);

function stepsEvenly(values: readonly number[]): boolean {
  const steps = stepsOf(values);
  return steps.length === 1 ? steps[0] === 1 : steps.length > 1 && steps.every((step) => step && step === steps[0]);
}

/** A number of the first row, and the numbers under it. */
interface Labelled {
  readonly label: number;
  readonly cells: readonly string[];
  readonly values: readonly number[];
  readonly min: number;
  readonly max: number;
}

function labelledAt(row: Row, body: readonly Row[], column: number): Labelled {
  const cells = cellsAt(body, column).filter(isNumeral);
  const values = cells.map(numberIn);
  const [label] = cellsAt([row], column).map(numberIn);
  return { label, cells, values, min: Math.min(...values), max: Math.max(...values) };
}

const isFar = ({ label, min, max }: Labelled): boolean => Math.max(min - label, label - max) > max - min;
const isAlike = ({ label, min, max }: Labelled): boolean => min >= label / 2 && max <= 2 * label;
const isAmong = ({ label, min, max }: Labelled): boolean => min <= label && label <= max;
const hasFractions = ({ cells }: Labelled): boolean => !cells.some(isWhole);
/** As a counter or a clock does. */
const leadsColumn = ({ label, values }: Labelled): boolean => values.length > 1 && stepsEvenly([label, ...values]);

function areLikelyYears(years: readonly number[]): boolean {
  const steps = stepsOf(years);
  const isInOrder = steps.every((step) => step > 0) || steps.every((step) => step < 0 && step >= -10);
  return stepsEvenly(years) || (isInOrder && years.every((year) => year <= LAST_LIKELY_YEAR || year % 5 === 0));
}

/** Two or more different years, with no row of years under them. They may yet be readings of about 2000. */
function judgeYears(columns: readonly Labelled[], hasRowLabels: boolean): Verdict {
  const years = columns.map(({ label }) => label);
  if (!columns.every((column) => isAlike(column) || isAmong(column))) return 'names';
  if (!areLikelyYears(years)) return hasRowLabels && !columns.every(isAlike) ? 'seems names' : 'unknown';
  const isClear = hasRowLabels && stepsEvenly(years) && (years.length >= TELLING_LABELS || !columns.every(isAlike));
  return isClear ? 'names' : 'seems names';
}

/** Two or more integers, which are names only if they are in a series and unlike what is under them. */
function judgeSeries(columns: readonly Labelled[]): Verdict {
  const labels = columns.map(({ label }) => label);
  const isLong = labels.length >= TELLING_LABELS;
  const isTelling = columns.every(({ values }) => values.length >= TELLING_ROWS);
  const areFar = isTelling && columns.every(isFar);
  // pandas numbers unnamed columns from 0.
  if (labels.every((label, index) => label === index)) {
    if (columns.every(hasFractions)) return 'unknown';
    if (columns.some(leadsColumn)) return isLong && !columns.every(leadsColumn) ? 'seems data' : 'data';
    return areFar || (isLong && isTelling && !columns.some(isAmong)) ? 'unknown' : 'seems data';
  }
  if (columns.some(leadsColumn)) return 'data';
  const areFractions = isTelling && columns.every(hasFractions);
  if (!stepsEvenly(labels)) {
    return areFar && areFractions && stepsOf(labels).every((step) => step > 0) ? 'seems data' : 'data';
  }
  const isOnlySeries = isLong && isTelling && (areFar || !stepsEvenly(columns.map(({ values }) => values[0])));
  const signs = Number(areFar) + Number(areFractions) + Number(isOnlySeries);
  return signs > 1 ? 'unknown' : signs === 1 ? 'seems data' : 'data';
}

export function judgeFirstRow(row: Row, body: readonly Row[], width: number): Verdict {
  const { cells } = row;
  if (body.length === 0) return cells.some(isNumeral) ? 'data' : 'names';
  const numeric = numericColumns(body, width);
  // pandas and pivot tables leave the corner above the labels of their rows empty.
  const hasEmptyCorner = !cells[0] && body.every((other) => other.cells[0]);
  const others = cells.slice(1).filter(Boolean);
  if (hasEmptyCorner && others.length > 0 && others.every((cell, index) => cell === `${index}`)) return 'names';
  if (numeric.length === 0) return !cells.some(isNumeral) || cells.some(isWord) ? 'names' : textUnder(cells);
  const numbered = numeric.filter((column) => isNumeral(cells[column]));
  const hasWords = numeric.some((column) => isWord(cells[column]));
  if (numbered.length === 0) return hasWords ? 'names' : cells.some(isWord) ? 'unknown' : 'data';
  const labels = numbered.map((column) => cells[column]);
  const areDistinct = new Set(labels).size === labels.length;
  const areOnly = (isLabel: (cell: string) => boolean): boolean =>
    areDistinct &&
    labels.every(isLabel) &&
    !body.some((other) => numbered.every((column) => isLabel(other.cells[column] ?? '')));
  const columns = numbered.map((column) => labelledAt(row, body, column));
  const values = columns.map(({ label }) => label);
  const areYears = areOnly(isYear);
  const arePeriods = areOnly(isPeriod) && stepsOf(values).every((step) => step > 0) && !columns.some(isAlike);
  if (hasWords) return areYears || arePeriods ? 'names' : 'unknown';
  if (labels.length === 1) {
    const isLabel = areYears || (arePeriods && labels[0].length > 5 && isFar(columns[0]));
    return isLabel && (cells.some(isWord) || hasEmptyCorner) && body.length >= TELLING_ROWS ? 'unknown' : 'data';
  }
  if (areYears) return hasEmptyCorner ? 'names' : judgeYears(columns, cells.some(isWord));
  if (arePeriods) return columns.every(isFar) || stepsEvenly(values) ? 'names' : 'seems data';
  if (!areDistinct || !labels.every(isWhole)) return 'data';
  if (hasEmptyCorner && stepsOf(values).every((step) => step > 0)) {
    if (stepsEvenly(values) && (labels.length >= TELLING_LABELS || !columns.some(isAmong))) return 'unknown';
    if (body.length >= TELLING_ROWS) return 'seems data';
  }
  const mayBeDates = labels.every(isYear) ? areLikelyYears(values) : labels.every(isPeriod) && stepsEvenly(values);
  return mayBeDates && !columns.some(leadsColumn) ? 'seems data' : judgeSeries(columns);
}

/** Numbers above columns of text are names if they are positions. */
function textUnder(cells: readonly string[]): Verdict {
  return cells.length > 1 && cells.every((cell, index) => cell === `${index}`) ? 'names' : 'data';
}
