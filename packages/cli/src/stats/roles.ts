// Decides whether a column is summarised as numbers, text or dates.
import { type FileError, isWord, type TableColumn } from '@fanfold/io/internal';

export type Role = 'numbers' | 'text' | 'dates';

/** Undefined leaves the column out. A column that is mostly numbers counts as numbers, so that a bad cell is reported. */
export function firstRole(column: TableColumn, isChosen: boolean): Role | undefined {
  const { type, isDeclared, isEmpty, isMostlyNumbers, conflict } = column;
  if (conflict) return isMostlyNumbers ? 'numbers' : 'text';
  if (type === 'number' || type === 'bigint' || (!isDeclared && (isEmpty || isMostlyNumbers))) return 'numbers';
  if (type === 'date') return 'dates';
  // A column that cannot be read is refused by name as one of numbers.
  if (type === 'other') return isChosen ? 'numbers' : undefined;
  // The metadata of a binary format does not say whether its strings hold numbers.
  return isChosen && type === 'string' && !isDeclared && isMostlyNumbers === undefined ? 'numbers' : 'text';
}

/** A column that was taken for numbers on no evidence is simply text if its first value is a word. */
export function wasNeverNumbers(
  { type, isEmpty, isMostlyNumbers }: TableColumn,
  count: number,
  error: FileError,
): boolean {
  const wasUnknown = isEmpty || (type === 'string' && isMostlyNumbers === undefined);
  return Boolean(wasUnknown) && count === 0 && isWord(error.text);
}
