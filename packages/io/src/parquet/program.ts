/// <reference path="./compressors.d.ts" />
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { ProgramEntry } from '@fanfold/workers/internal';
import { decompress as decompressZstd } from 'fzstd';
import { type Compressors, type DecodedArray, type FileMetaData, parquetRead, type RowGroup } from 'hyparquet';
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors/src/lz4.js';
import { ColumnWriter, faultOf } from '../cells/column-writer.ts';
import type { Filled } from '../cells/fill-columns.ts';
import { readInto } from '../scan/data-file.ts';
import type { Fault } from '../scan/faults.ts';
import type { Request } from '../scan/format.ts';

// Snappy is hyparquet's own.
const compressors: Compressors = {
  GZIP: (input) => gunzipSync(input),
  BROTLI: (input) => brotliDecompressSync(input),
  ZSTD: (input) => decompressZstd(input),
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};

export interface Field {
  readonly name: string;
  /** Set for a decimal, whose cells come as unscaled integers. */
  readonly scale: number | undefined;
}

export interface ParquetSetup {
  readonly descriptor: number;
  readonly size: number;
  /** Without its row groups, which come one a task. */
  readonly metadata: FileMetaData;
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

function storePages(writer: ColumnWriter, pages: readonly DecodedArray[], { scale }: Field): Fault | undefined {
  let row = 0;
  try {
    for (const page of pages) {
      for (let index = 0; index < page.length; index++, row++) {
        const cell = page[index];
        if (scale === undefined || cell === null || cell === undefined) writer.put(cell);
        else writer.putScaled(unscaledOf(cell), scale);
      }
    }
    return undefined;
  } catch (thrown) {
    return faultOf(thrown, writer.request.column, row);
  }
}

/** What workers run to decode the wanted columns of a row group. */
const entry: ProgramEntry<ParquetSetup, RowGroup, GroupResult> = ({ descriptor, size, metadata, requests, fields }) => {
  const writers = requests.map((request) => new ColumnWriter(request));
  const file = {
    byteLength: size,
    slice(start: number, end = size): ArrayBuffer {
      if (!(start >= 0 && end <= size)) throw new Error('a column lies outside the file');
      const bytes = new Uint8Array(end - start);
      readInto(descriptor, bytes, start);
      return bytes.buffer;
    },
  };

  async function readPages(group: RowGroup, { name }: Field): Promise<DecodedArray[]> {
    const pages: DecodedArray[] = [];
    await parquetRead({
      file,
      metadata: { ...metadata, num_rows: group.num_rows, row_groups: [group] },
      columns: [name],
      compressors,
      utf8: false,
      onChunk: ({ columnData }) => void pages.push(columnData),
    });
    const rows = pages.reduce((count, page) => count + page.length, 0);
    if (rows !== Number(group.num_rows)) throw new Error(`a group of ${group.num_rows} rows has ${rows} cells`);
    return pages;
  }

  return async (group, transfer) => {
    let fault: Fault | undefined;
    try {
      for (const [index, field] of fields.entries()) {
        const found = storePages(writers[index], await readPages(group, field), field);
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
