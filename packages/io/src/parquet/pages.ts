// hyparquet's own reader builds an array of every cell, twice. A flat column needs only its page decoders.
/// <reference path="./compressors.d.ts" />

import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as decompressZstd } from 'fzstd';
import type {
  ColumnMetaData,
  CompressionCodec,
  Compressors,
  DataPageHeader,
  DecodedArray,
  PageHeader,
  SchemaTree,
} from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors/src/lz4.js';
import { lookUp, narrowed } from './cells.ts';
import { readRuns } from './runs.ts';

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
  readonly levels: Int32Array | undefined;
  /** The cells that are not null. */
  readonly cells: DecodedArray;
}

const readerOf = (bytes: Uint8Array) => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** A data page's levels, which only an optional column has, and its values. The two versions lay them out apart. */
function partsOf(
  packed: Uint8Array,
  { data_page_header_v2: second, uncompressed_page_size: size }: PageHeader,
  codec: CompressionCodec,
  isOptional: boolean,
): [levels: Uint8Array, values: Uint8Array] {
  if (!second) {
    const bytes = decompressPage(packed, size, codec, compressors);
    const end = isOptional ? 4 + readerOf(bytes).view.getUint32(0, true) : 0;
    return [bytes.subarray(4, end), bytes.subarray(end)];
  }
  const start = second.repetition_levels_byte_length;
  const end = start + second.definition_levels_byte_length;
  const isPlain = second.is_compressed === false || size === end;
  const values = packed.subarray(end);
  return [packed.subarray(start, end), isPlain ? values : decompressPage(values, size - end, codec, compressors)];
}

function countPresent(levels: Int32Array): number {
  let count = 0;
  for (let row = 0; row < levels.length; row++) count += levels[row];
  return count;
}

/** The pages of a top-level column's chunk, which has `rows` rows. */
export function* pagesOf(
  chunk: Uint8Array,
  { type, codec, path_in_schema }: ColumnMetaData,
  [root, column]: [root: SchemaTree, column: SchemaTree],
  rows: number,
): Generator<Page, void> {
  const isOptional = column.element.repetition_type !== 'REQUIRED';
  // The levels are read here, so hyparquet is told that there are none.
  const element = { ...column.element, repetition_type: 'REQUIRED' as const };
  const decoder = {
    pathInSchema: path_in_schema,
    type,
    element,
    schemaPath: [root, { ...column, element }],
    codec,
    compressors,
    parsers: DEFAULT_PARSERS,
    utf8: false,
  };
  const reader = readerOf(chunk);
  let dictionary: DecodedArray | undefined;
  for (let left = rows; left > 0; ) {
    const header = parquetHeader(reader);
    const { dictionary_page_header: entries, data_page_header: first, data_page_header_v2: second } = header;
    if (!(header.compressed_page_size >= 0)) throw new Error('a page has no size');
    const packed = chunk.subarray(reader.offset, reader.offset + header.compressed_page_size);
    reader.offset += header.compressed_page_size;
    if (reader.offset > chunk.length) throw new Error('a page runs past its column');
    if (entries) {
      const bytes = decompressPage(packed, header.uncompressed_page_size, codec, compressors);
      if (entries.num_values > bytes.length) throw new Error('a dictionary has more entries than bytes');
      dictionary = narrowed(
        convert(readPlain(readerOf(bytes), type, entries.num_values, element.type_length), decoder),
      );
      continue;
    }
    const data = second ?? first;
    if (!data || !(data.num_values >= 0 && data.num_values <= left))
      throw new Error('a page does not fit its row group');
    left -= data.num_values;
    const { encoding, num_values: pageRows } = data;
    const [levelBytes, bytes] = partsOf(packed, header, codec, isOptional);
    const levels = isOptional ? readRuns(levelBytes, 1, pageRows) : undefined;
    const count = levels ? countPresent(levels) : pageRows;
    let cells: DecodedArray;
    if (count === 0) {
      cells = [];
    } else if (encoding.endsWith('_DICTIONARY')) {
      if (!dictionary) throw new Error('a dictionary is missing');
      cells = lookUp(dictionary, readRuns(bytes.subarray(1), bytes[0], count));
    } else if (encoding === 'RLE') {
      throw new Error('a column of numbers is encoded as booleans are');
    } else {
      const { dataPage } = readDataPage(bytes, { encoding, num_values: count } as DataPageHeader, decoder);
      cells = narrowed(convert(dataPage, decoder));
    }
    if (cells.length !== count) throw new Error('a page lacks a value');
    yield { rows: pageRows, levels: count < pageRows ? levels : undefined, cells };
  }
}
