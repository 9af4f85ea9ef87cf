// Tells a row of totals, which would silently double every sum, by its label and its figures.
import { withoutCurrency } from '../../cells/amounts.ts';
import { type Notation, spellIn, tidy } from '../../cells/notation.ts';
import type { Row } from './sample.ts';

const PLAIN = /^(?:grand )?(?:totals?|totale|totaal|sum|summe|gesamt|合計|合计|итого):?$/i;
const TOTAL_WORDS =
  '(?:sub|grand)?tota(?:l[sitet]?|ux|al|les)|eindtotaal|sum|summ[ae]|som|somm[ae]|s[ou]ma|\\p{L}*gesamt\\p{L}*|zusammen|' +
  'ensemble|razem|ogółem|łącznie|celkem|celkom|spolu|součet|összesen|végösszeg|yhteensä|i alt|ialt|samtals|kokku|kopā|' +
  'iš viso|ukupno|skupaj|toplam|jumlah|tổng|итого?|всего|сумма|всього|усього|разом|общо|укупно|σύνολο|συνολο|' +
  '(?:ال)?مجموع|(?:ال)?[إا]جمالي|סה["״]כ|कुल|योग|รวม(?:ทั้งหมด)?|[合総总總小][計计]|[総总總][数數]|計|[합총]?계|총합계?';
const wordIn = (words: string): RegExp => new RegExp(`(?<![\\p{L}\\p{M}])(?:${words})(?![\\p{L}\\p{M}])`, 'iu');
const TOTAL = wordIn(TOTAL_WORDS);
const ONLY_TOTAL = new RegExp(`^(?:${TOTAL_WORDS}) ?:?$`, 'iu');
const ALL_WORDS = 'all|overall|combined|alle|tous|toutes|tout|todos|todas|tutti|alla|все|全体|全部|전체';
const ALL = wordIn(ALL_WORDS);
const ONLY_ALL = new RegExp(`^(?:${ALL_WORDS}):?$`, 'iu');
const SUMMARY = /^(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|std(?:ev)?|mittelwert|moyenne)\.?:?$/i;

/** A label is among a row's first cells, and is short. */
const LABEL_COLUMNS = 4;
const MAY_BE_LABEL = /^\D.{0,47}$|^\d{4} \D+$/;
/** A rounded total may be off by this share at most, however many rows it has. */
const MOST_ROUNDING = 0.005;

/** It says "total" and no more, in one of the most used languages. */
export const isPlainLabel = (cell: string): boolean => PLAIN.test(cell);
export const isPlainTotal = ({ cells }: Row): boolean => isPlainLabel(cells.find(Boolean) ?? '');

/** The cell that may name the row as a total, such as `Total 2024` or `All`. Its figures have to bear that out. */
export const totalLabelOf = ({ cells }: Row): string | undefined =>
  cells.find(
    (cell, column) => column < LABEL_COLUMNS && MAY_BE_LABEL.test(cell) && (TOTAL.test(cell) || ALL.test(cell)),
  );

export const meansOnlyTotal = (label: string): boolean => PLAIN.test(label) || ONLY_TOTAL.test(label);

/** Otherwise it may be a name, such as `All Saints` or `Total Recall`. */
export const isBareLabel = (label: string): boolean => meansOnlyTotal(label) || ONLY_ALL.test(label);

/** Such rows often follow a row of totals. */
export const isSummary = ({ cells }: Row): boolean => SUMMARY.test(cells.find(Boolean) ?? '');

/** The sum of a column's numbers, and how many there are. */
export interface Sum {
  total: number;
  count: number;
}

const spellingOf = (cell: string | undefined, notation: Notation): string | undefined =>
  spellIn(withoutCurrency(tidy(cell ?? '')), notation);

/** `before` has the sums of any rows before these. */
export function sumsOf(rows: readonly Row[], notations: readonly Notation[], before: readonly Sum[]): Sum[] {
  return notations.map((notation, column) => {
    const sum = { total: 0, count: 0, ...(before[column] as Sum | undefined) };
    for (const { cells } of rows) {
      const spelling = spellingOf(cells[column], notation);
      if (spelling === undefined) continue;
      sum.total += Number(spelling);
      sum.count++;
    }
    return sum;
  });
}

interface Comparison {
  /** How many of a row's numbers have two or more above them, and how many of those equal their sum. */
  readonly compared: number;
  readonly equal: number;
  /** The digits of the equal ones. The more there are, the less likely is chance. */
  readonly digits: number;
}

export function compareWithSums({ cells }: Row, notations: readonly Notation[], sums: readonly Sum[]): Comparison {
  let [compared, equal, digits] = [0, 0, 0];
  for (const [column, { total, count }] of sums.entries()) {
    const spelling = spellingOf(cells[column], notations[column]);
    if (spelling === undefined || count < 2 || total === 0) continue;
    const lastDigit = 10 ** -(/\.(\d+)$/.exec(spelling)?.[1].length ?? 0);
    const rounding = Math.min((lastDigit * (count + 1)) / 2, MOST_ROUNDING * Math.abs(total));
    compared++;
    const isEqual = Math.abs(Number(spelling) - total) <= Math.max(rounding, 1e-9 * Math.abs(total));
    if (!isEqual) continue;
    equal++;
    digits += spelling.replace(/\D/g, '').length;
  }
  return { compared, equal, digits };
}
