import type { TableFormat } from '@fanfold/io/internal';

const COLUMNS_A_SCAN = 4;

/** A scan holds a page and a dictionary of each column that it reads, so a wide file of columns takes several scans. */
export function scansOf<Column>({ isColumnar }: TableFormat, columns: readonly Column[]): (readonly Column[])[] {
  if (!isColumnar || columns.length === 0) return [columns];
  const starts = columns.flatMap((_, index) => (index % COLUMNS_A_SCAN === 0 ? [index] : []));
  return starts.map((start) => columns.slice(start, start + COLUMNS_A_SCAN));
}
