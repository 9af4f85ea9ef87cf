// hyparquet's own reader builds an array of every cell, twice. A flat column needs only its page decoders.
/// <reference path="./compressors.d.ts" />
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as decompressZstd } from 'fzstd';
import type { ColumnMetaData, Compressors, DecodedArray, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors/src/lz4.js';

// Snappy is hyparquet's own.
const compressors: Compressors = {
  GZIP: (input) => gunzipSync(input),
  BROTLI: (input) => brotliDecompressSync(input),
  ZSTD: (input) => decompressZstd(input),
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};

export interface Page {
  readonly rows: number;
  /** 0 for each row that is null. Undefined if none is. */
  readonly levels: readonly number[] | undefined;
  /** The cells that are not null, or their indices if there is a dictionary. */
  readonly cells: DecodedArray;
  readonly dictionary: readonly unknown[] | undefined;
}

const readerOf = (bytes: Uint8Array) => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** Done once for a dictionary's entry, this saves a bigint for each row. */
const narrowed = (cell: unknown): unknown =>
  typeof cell === 'bigint' && Number.isSafeInteger(Number(cell)) ? Number(cell) : cell;

/** The pages of a top-level column's chunk, which has `rows` rows. */
export function* pagesOf(
  chunk: Uint8Array,
  { type, codec, path_in_schema }: ColumnMetaData,
  schemaPath: [root: SchemaTree, column: SchemaTree],
  rows: number,
): Generator<Page, void> {
  const { element } = schemaPath[1];
  const decoder = {
    pathInSchema: path_in_schema,
    type,
    element,
    schemaPath,
    codec,
    compressors,
    parsers: DEFAULT_PARSERS,
    utf8: false,
  };
  const reader = readerOf(chunk);
  let dictionary: unknown[] | undefined;
  for (let left = rows; left > 0; ) {
    const header = parquetHeader(reader);
    const { dictionary_page_header: entries, data_page_header: first, data_page_header_v2: second } = header;
    if (!(header.compressed_page_size >= 0)) throw new Error('a page has no size');
    const packed = chunk.subarray(reader.offset, reader.offset + header.compressed_page_size);
    reader.offset += header.compressed_page_size;
    if (reader.offset > chunk.length) throw new Error('a page runs past its column');
    const unpack = (): Uint8Array => decompressPage(packed, header.uncompressed_page_size, codec, compressors);
    if (entries) {
      dictionary = Array.from<unknown, unknown>(
        convert(readPlain(readerOf(unpack()), type, entries.num_values, element.type_length), decoder),
        narrowed,
      );
      continue;
    }
    const data = first ?? second;
    if (!data || !(data.num_values >= 0 && data.num_values <= left))
      throw new Error('a page does not fit its row group');
    left -= data.num_values;
    const { definitionLevels, dataPage } = first
      ? readDataPage(unpack(), first, decoder)
      : readDataPageV2(packed, header, decoder);
    const isCoded = data.encoding.endsWith('_DICTIONARY');
    if (isCoded && !dictionary && dataPage.length > 0) throw new Error('a dictionary is missing');
    yield {
      rows: data.num_values,
      levels: definitionLevels?.length ? definitionLevels : undefined,
      cells: isCoded ? dataPage : convert(dataPage, decoder),
      dictionary: isCoded ? dictionary : undefined,
    };
  }
}
