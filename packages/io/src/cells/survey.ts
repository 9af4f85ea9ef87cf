// Infers the type of a column of text from the cells at the start of its file.
import type { Column } from '../scan/format.ts';
import { amountOf, currencyOf } from './amounts.ts';
import { type DateOrder, orderShownBy, readDate } from './dates.ts';
import { hasLeadingZero, isDash, isMissing, isMissingNumber, isNumber, spell } from './notation.ts';

export type Survey = Omit<Column, 'name'>;

/** Whether at least half of the cells that are not missing are numbers. The cells are tidied. */
export function areMostlyNumbers(cells: readonly string[]): boolean {
  const present = cells.filter((cell) => !isMissingNumber(cell) && !isDash(cell));
  return present.length > 0 && 2 * present.filter(isNumber).length >= present.length;
}

/** A lot code such as `7E400`, which no double could hold. */
const overflows = (cell: string): boolean =>
  /\de/i.test(cell) && Math.abs(Number(spell(cell, 'point') ?? spell(cell, 'comma'))) === Infinity;

/** Integers that are all in parentheses number footnotes or items, and are no debts. */
const isNumbering = (cell: string): boolean => /^\(\d+\)$/.test(cell);

/** The order of the first date that can have only one. */
function findDateOrder(cells: Iterable<string>): DateOrder | undefined {
  for (const cell of cells) {
    const readings = /^\d\d?[-/.]\d/.test(cell) ? readDate(cell) : undefined;
    const order = readings && orderShownBy(readings);
    if (order) return order;
  }
  return undefined;
}

/** Tells the cells that the `missing` option lists. */
export function isMarkOf(marks: readonly string[] | undefined): (cell: string) => boolean {
  const set = new Set(marks);
  return (cell) => set.size > 0 && set.has(cell);
}

/** The cells are tidied, and none is a mark of the `missing` option. */
export function surveyColumn(cells: readonly string[]): Survey {
  const distinct = [...new Set(cells)].filter((cell) => !isMissing(cell));
  if (distinct.every(isMissingNumber)) return { type: 'string', isEmpty: true };
  const numbers = distinct.filter(isNumber);
  const currency = currencyOf(numbers);
  const areCodes = numbers.some(overflows) || numbers.every(isNumbering);
  const fits = (cell: string): boolean => {
    if (isNumber(cell)) return !hasLeadingZero(cell) && (currency !== undefined || !amountOf(cell)?.currency);
    return isMissingNumber(cell) || isDash(cell);
  };
  if (!areCodes && distinct.every(fits)) return { type: 'number', isMostlyNumbers: true, currency };
  if (distinct.every((cell) => /^(?:true|false)$/i.test(cell))) return { type: 'boolean' };
  // The order is kept for strings too, which the `types` option may make dates.
  const dateOrder = findDateOrder(distinct);
  if (distinct.every((cell) => readDate(cell)?.isDoubtful === false)) return { type: 'date', dateOrder };
  return { type: 'string', dateOrder, currency, isMostlyNumbers: !areCodes && areMostlyNumbers(cells) };
}
