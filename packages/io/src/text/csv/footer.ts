// Where a table's data ends: before its totals and notes, which are among its last rows.
import type { Notation } from '../../cells/notation.ts';
import { quote } from '../../scan/faults.ts';
import type { Ending } from '../layout.ts';
import { isHeadedNote, readsAsNote } from './notes.ts';
import { filledCount, isNumeral, isWord, type Row } from './sample.ts';
import {
  compareWithSums,
  isBareLabel,
  isPlainLabel,
  isPlainTotal,
  isSummary,
  meansOnlyTotal,
  type Sum,
  sumsOf,
  totalLabelOf,
} from './totals.ts';

/** A footer reaches no further back than this from the end of the last cell. */
export const FOOTER_BYTES = 2 ** 13;
/** A row of totals is looked for among this many last rows, even if those under it do not read as notes. */
const FOOTER_ROWS = 6;
/** Figures with fewer digits may equal the sums by chance. */
const TELLING_DIGITS = 3;

const REMEDY = 'Set the footer option to true to leave it out, or to false to read it.';

/** What the start of a file has shown that bears on its last rows. It is plain data. */
export interface FooterRules {
  /** Set by `footer: true`. Otherwise a row of totals is refused. */
  readonly isLeftOut: boolean;
  /** One for each column. */
  readonly notations: readonly Notation[];
  /** The columns that hold numbers. */
  readonly numeric: readonly number[];
  /** Whether the first column has a value in every row. */
  readonly hasRowLabels: boolean;
  /** Whether the first row starts as a note does, so that such a start tells nothing. */
  readonly hasHeadedRows: boolean;
  /** Labels such as `Total` that several rows have, which makes them categories. */
  readonly categories: readonly string[];
  /** The name of the last column. A pivot table gives its two margins the same one. */
  readonly lastName: string;
}

function labelOf(row: Row, { categories }: FooterRules): string | undefined {
  const label = totalLabelOf(row);
  return label === undefined || categories.includes(label) || !row.cells.some(isNumeral) ? undefined : label;
}

const fitsWidth = ({ cells }: Row, { notations: { length } }: FooterRules): boolean =>
  cells.length >= length && !cells.slice(length).some(Boolean);

const isHeaded = (row: Row, { hasHeadedRows }: FooterRules): boolean => !hasHeadedRows && isHeadedNote(row);

/** It has no number where the table does, and is not a whole row of other values. */
function mayBeNote(row: Row, rules: FooterRules): boolean {
  const { numeric, notations } = rules;
  if (isHeaded(row, rules)) return true;
  if (!fitsWidth(row, rules) && readsAsNote(row)) return true;
  if (numeric.some((column) => isNumeral(row.cells[column]))) return false;
  if (row.cells.slice(notations.length).some(isNumeral)) return false;
  if (notations.length === 1) return numeric.length > 0 && isWord(row.cells[0]);
  return !fitsWidth(row, rules) || filledCount(row) === 1 || (numeric.length > 0 && readsAsNote(row));
}

const isUnlabelled = (row: Row, { hasRowLabels }: FooterRules): boolean => hasRowLabels && !row.cells[0];

const mayBeFooter = (row: Row, rules: FooterRules): boolean =>
  mayBeNote(row, rules) ||
  isPlainTotal(row) ||
  isSummary(row) ||
  isUnlabelled(row, rules) ||
  labelOf(row, rules) !== undefined;

/** Where the run of last rows starts that could all be a footer. `last` is the position of the last cell's last byte. */
export function findTail(rows: readonly Row[], last: number, rules: FooterRules): number {
  const isNear = (row: Row): boolean => row.end > last - FOOTER_BYTES;
  const lastRows = rows.slice(-FOOTER_ROWS).filter(isNear);
  const total = lastRows.findLastIndex((row) => isBareLabel(labelOf(row, rules) ?? ''));
  let first = rows.length - Math.max(total < 0 ? 0 : lastRows.length - total, rules.isLeftOut ? 1 : 0);
  while (first > 0 && isNear(rows[first - 1]) && mayBeFooter(rows[first - 1], rules)) first--;
  return Math.max(0, first);
}

/** Whether a tail can be judged only with the sums of all the rows before it. */
export const needsSums = (tail: readonly Row[], rules: FooterRules): boolean =>
  tail.slice(0, rules.isLeftOut ? -1 : undefined).some((row) => labelOf(row, rules) || isUnlabelled(row, rules));

/** A name with only missing cells beside it is data, so a note as wide as the table has to read as one. */
function isClearNote(row: Row, rules: FooterRules): boolean {
  if (!mayBeNote(row, rules)) return false;
  if (readsAsNote(row) || !fitsWidth(row, rules)) return true;
  return rules.numeric.includes(0) && isWord(row.cells[0]);
}

/** `rows` are the last of the table, those from `first` on being its tail. `before` has the sums of any others. */
export function judgeFooter(rows: readonly Row[], first: number, rules: FooterRules, before: readonly Sum[]): Ending {
  const { isLeftOut, notations, lastName, categories } = rules;
  const last = rows[rows.length - 1];
  const endAt = ({ start, line }: Row): Ending => ({ end: start, leftOut: [line, last.nextLine - 1] });
  const refuse = (row: Row, problem: string): Ending => ({
    end: row.start,
    fault: { problem: `${problem} ${REMEDY}`, offset: row.line },
  });
  let doubted: Row | undefined;

  function isTotal(index: number, sums: readonly Sum[]): boolean {
    const row = rows[index];
    const label = labelOf(row, rules);
    if (row === last && isPlainTotal(row) && !categories.some(isPlainLabel)) return true;
    const { compared, equal, digits } = compareWithSums(row, notations, sums);
    if (label === undefined) {
      if (equal > 0 && equal === compared && isUnlabelled(row, rules)) doubted ??= row;
      return false;
    }
    // The option says that there is a footer, so the last label needs less evidence.
    const isExpected = isLeftOut && !rows.slice(index + 1).some((other) => labelOf(other, rules));
    const addsUp = equal > 0 && 2 * equal >= compared && (isExpected || isBareLabel(label) || digits >= TELLING_DIGITS);
    const isAboveData = !rows.slice(index + 1, isLeftOut ? -1 : undefined).every((other) => mayBeFooter(other, rules));
    if (isAboveData) {
      if (addsUp) doubted ??= row;
      return addsUp && isExpected;
    }
    if (label === lastName || addsUp || (isExpected && meansOnlyTotal(label))) return true;
    if (equal > 0 || meansOnlyTotal(label)) doubted ??= row;
    return false;
  }

  let sums = sumsOf(needsSums(rows.slice(first), rules) ? rows.slice(0, first) : [], notations, before);
  let ending: Ending | undefined;
  for (let index = first; index < rows.length && !ending; index++) {
    const row = rows[index];
    const areNotes = (): boolean => rows.slice(index).every((other) => mayBeNote(other, rules));
    if (isLeftOut) {
      const isAboveNotes = (): boolean => rows.slice(index, -1).every((other) => mayBeNote(other, rules));
      if (row === last || isTotal(index, sums) || (isClearNote(row, rules) && isAboveNotes())) ending = endAt(row);
    } else if (isTotal(index, sums)) {
      ending = refuse(row, 'this row seems to total the others.');
    } else if (isHeaded(row, rules) && rules.numeric.length > 0 && areNotes()) {
      // A spreadsheet pads its notes to the width of the table. Any other may be what is left of a row.
      const isPadded = notations.length > 1 && fitsWidth(row, rules) && filledCount(row) === 1;
      if (isPadded) ending = endAt(row);
      else if (!fitsWidth(row, rules) || notations.length === 1) ending = refuse(row, 'this row seems to be a note.');
      else doubted ??= row;
    }
    sums = sumsOf([row], notations, sums);
  }
  if (!doubted || isLeftOut || ending?.fault) return ending ?? {};
  const problem = `${quote(doubted.cells.join(' ').trim())} is read as data, but may be a row of totals or a note. ${REMEDY}`;
  return { ...ending, doubt: { problem, option: 'footer', line: doubted.line } };
}
