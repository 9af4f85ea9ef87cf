import type { Column } from '../scan/format.ts';
import { isMissing, isNumber } from './notation.ts';

/** A column holds numbers if at least half of its cells that are not missing are numbers. The cells are tidied. */
export function surveyColumn(cells: readonly string[]): Column['holds'] {
  const present = cells.filter((cell) => !isMissing(cell));
  if (present.length === 0) return 'nothing';
  return 2 * present.filter(isNumber).length >= present.length ? 'numbers' : 'other';
}
