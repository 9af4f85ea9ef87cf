import type { ProgramEntry } from '@fanfold/workers/internal';
import { parquetSchema, type RowGroup, type SchemaElement } from 'hyparquet';
import { ColumnWriter, faultOf } from '../cells/column-writer.ts';
import type { Filled } from '../cells/fill-columns.ts';
import { readInto } from '../scan/data-file.ts';
import type { Fault } from '../scan/faults.ts';
import type { Request } from '../scan/format.ts';
import { type Page, pagesOf } from './pages.ts';

export interface Field {
  readonly name: string;
  /** Set for a decimal, whose cells come as unscaled integers. */
  readonly scale: number | undefined;
}

export interface ParquetSetup {
  readonly descriptor: number;
  readonly size: number;
  readonly schema: SchemaElement[];
  readonly requests: readonly Request[];
  /** One for each request. */
  readonly fields: readonly Field[];
}

/** A decoder's failure is a result, so that it is not mistaken for the pool's. */
export type GroupResult = Filled | { readonly damage: unknown };

function unscaledOf(cell: number | bigint | Uint8Array): bigint {
  if (!(cell instanceof Uint8Array)) return BigInt(cell);
  const bigEndian = cell.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return BigInt.asIntN(8 * cell.length, bigEndian);
}

/** `firstRow` is for the place of a fault. */
function storePage(
  writer: ColumnWriter,
  { rows, levels, cells }: Page,
  { scale }: Field,
  firstRow: number,
): Fault | undefined {
  const needsNoLevels = !levels || writer.request.missing === 'skip';
  if (needsNoLevels && scale === undefined && writer.tryArray(cells)) return undefined;
  let row = 0;
  try {
    for (let next = 0; row < rows; row++) {
      if (levels?.[row] === 0) {
        writer.putMissing();
        continue;
      }
      const cell = cells[next++];
      if (scale === undefined) writer.put(cell);
      else writer.putScaled(unscaledOf(cell), scale);
    }
    return undefined;
  } catch (thrown) {
    return faultOf(thrown, writer.column, firstRow + row);
  }
}

/** What workers run to decode the wanted columns of a row group. */
const entry: ProgramEntry<ParquetSetup, RowGroup, GroupResult> = ({ descriptor, size, schema, requests, fields }) => {
  const writers = requests.map((request) => new ColumnWriter(request));
  const root = parquetSchema({ schema });

  function storeColumn(group: RowGroup, writer: ColumnWriter, field: Field): Fault | undefined {
    const chunks = group.columns.filter(({ meta_data }) => meta_data?.path_in_schema[0] === field.name);
    const metadata = chunks[0]?.meta_data;
    if (!metadata || chunks.length > 1 || chunks[0].file_path)
      throw new Error('a row group lacks one clear place for the column');
    const start = Number(metadata.dictionary_page_offset || metadata.data_page_offset);
    const length = Number(metadata.total_compressed_size);
    if (!(start >= 0 && start + length <= size)) throw new Error('a column lies outside the file');
    const chunk = new Uint8Array(length);
    readInto(descriptor, chunk, start);
    let row = 0;
    for (const page of pagesOf(chunk, metadata, [root, root.children[writer.column]], Number(group.num_rows))) {
      const fault = storePage(writer, page, field, row);
      if (fault) return fault;
      row += page.rows;
    }
    return undefined;
  }

  return (group, transfer) => {
    let fault: Fault | undefined;
    try {
      for (const [index, field] of fields.entries()) {
        const found = storeColumn(group, writers[index], field);
        fault ??= found;
      }
    } catch (damage) {
      for (const writer of writers) writer.take();
      return { damage };
    }
    const values = writers.map((writer) => writer.take());
    for (const array of values) transfer.push(array.buffer as ArrayBuffer);
    return { values, fault };
  };
};

export default entry;
