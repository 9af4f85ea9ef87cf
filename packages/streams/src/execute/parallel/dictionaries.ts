// A dictionary may be far longer than the rows that use it, and cloning strings is slow.

import type { Batch } from '../../core/batch.ts';
import type { Column } from '../../core/column.ts';

/** The column with only the entries that its rows use, where the whole dictionary would be longer than they are. */
export function compacted(column: Column): Column {
  const { values, dictionary, validity } = column;
  if (!dictionary || dictionary.length <= values.length) return column;
  const used = new Map<number, number>();
  const codes = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) {
    if (validity?.[row] === 0) continue;
    const code = values[row] as number;
    codes[row] = used.get(code) ?? used.set(code, used.size).size - 1;
  }
  return { ...column, values: codes, dictionary: Array.from(used.keys(), (code) => dictionary[code]) };
}

const mapColumns = (batches: readonly Batch[], convert: (column: Column) => Column): Batch[] =>
  batches.map((batch) => ({ ...batch, columns: batch.columns.map(convert) }));

/** Batches for a reply. A dictionary that came with the call goes back as its position among those. */
export function withoutDictionaries(batches: readonly Batch[], sent: readonly unknown[]): Batch[] {
  return mapColumns(batches, (column) => {
    const at = column.dictionary ? sent.indexOf(column.dictionary) : -1;
    return at < 0 ? compacted(column) : { ...column, dictionary: at as never };
  });
}

export function withDictionaries(batches: readonly Batch[], sent: readonly unknown[]): Batch[] {
  return mapColumns(batches, (column) => {
    const { dictionary } = column;
    return typeof dictionary === 'number' ? { ...column, dictionary: sent[dictionary] as unknown[] } : column;
  });
}

/** The same for the columns of a partial result, in place. */
export function nameDictionaries(columns: readonly Column[] = [], sent: readonly unknown[]): void {
  for (const column of columns) {
    if (column.dictionary && sent.includes(column.dictionary))
      Object.assign(column, { dictionary: sent.indexOf(column.dictionary) });
  }
}

export function restoreDictionaries(columns: readonly Column[] = [], sent: readonly unknown[]): void {
  for (const column of columns) {
    if (typeof column.dictionary === 'number') Object.assign(column, { dictionary: sent[column.dictionary] });
  }
}

/** Compacts the columns of a partial result in place, for a receiver that does not have their dictionaries. */
export function compactDictionaries(columns: readonly Column[] = []): void {
  for (const column of columns) Object.assign(column, compacted(column));
}
