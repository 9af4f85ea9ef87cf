// A column chunk is a series of pages, each a Thrift header and then bytes that may be compressed.
import * as zlib from 'node:zlib';
import type { CompressionCodec } from 'hyparquet';
import { type Codec, codecOf, Scratch, uncompressed } from '../codecs/codec.ts';
import { lz4Block, lz4Legacy } from '../codecs/lz4.ts';
import { snappy } from '../codecs/snappy.ts';
import { zstd } from '../codecs/zstd.ts';
import { readInto } from '../scan/data-file.ts';
import { type PageHeader, readPageHeader } from './page-header.ts';
import { ThriftReader } from './thrift.ts';

/** Headers are longer only where they hold long strings as statistics. */
const USUAL_HEADER_BYTES = 256;
const MOST_HEADER_BYTES = 2 ** 24;

export const CODECS: Partial<Record<CompressionCodec, Codec>> = {
  UNCOMPRESSED: uncompressed,
  SNAPPY: snappy,
  ZSTD: zstd,
  LZ4: lz4Legacy,
  LZ4_RAW: lz4Block,
  GZIP: codecOf((input, size) => zlib.gunzipSync(input, zlibOptions(input, size))),
  BROTLI: codecOf((input, size) => zlib.brotliDecompressSync(input, zlibOptions(input, size))),
};

/** Deflate expands no more than this. Brotli may, and then gets its memory as it goes. */
const GREATEST_RATIO = 1032;

/** One buffer for the whole output, if its size is credible, and a stop to input that expands beyond it. */
const zlibOptions = (input: Uint8Array, size: number) => ({
  chunkSize: Math.max(64, Math.min(size, GREATEST_RATIO * input.length) + 1),
  maxOutputLength: Math.max(1, size),
});

/** Where a column of a row group lies in the file. */
export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly codec: CompressionCodec;
}

export interface Page {
  readonly header: PageHeader;
  /** Where its bytes lie in the file, after the header. */
  readonly start: number;
  readonly end: number;
}

const headerScratch = new Scratch();
const levelScratch = new Scratch();

export function readPage(descriptor: number, position: number, chunk: Chunk): Page {
  const left = chunk.end - position;
  if (left <= 0) throw new Error('a column has fewer rows than its row group');
  for (let length = USUAL_HEADER_BYTES; ; length *= 16) {
    const bytes = headerScratch.take(Math.min(length, left));
    readInto(descriptor, bytes, position);
    const reader = new ThriftReader(bytes);
    let header: PageHeader;
    try {
      header = readPageHeader(reader);
    } catch (cause) {
      if (length < Math.min(left, MOST_HEADER_BYTES)) continue;
      throw new Error('a page has no readable header', { cause });
    }
    const { type, length: packed, expandedLength } = header;
    if (!type || packed < 0 || expandedLength < 0) throw new Error('a page has no type or size');
    if (expandedLength >= 2 ** 31 || header.count >= 2 ** 31)
      throw new Error('a page claims more than a page can hold');
    if (reader.at + packed > left) throw new Error('a page runs past its column');
    return { header, start: position + reader.at, end: position + reader.at + packed };
  }
}

/** A page's bytes, in scratch. Only a page of version 2 has its levels apart, where they are not compressed. */
export function expandPage(
  descriptor: number,
  { header, start, end }: Page,
  chunk: Chunk,
): [bytes: Uint8Array, levels: Uint8Array] {
  const { repetitionBytes: repetitions, definitionBytes: definitions } = header;
  const apart = repetitions + definitions;
  const [length, size] = [end - start - apart, header.expandedLength - apart];
  if (Math.min(repetitions, definitions, length, size) < 0) throw new Error("a page's levels run past it");
  const levels = levelScratch.take(apart);
  readInto(descriptor, levels, start);
  const readValues = (target: Uint8Array): void => {
    readInto(descriptor, target, start + apart);
    // Node has had `crc32` since 20.15.
    if (header.checksum === undefined || !zlib.crc32) return;
    const sum = [levels, target].reduce((before, part) => (part.length > 0 ? zlib.crc32(part, before) : before), 0);
    if ((sum | 0) !== header.checksum) throw new Error('a page does not match its checksum');
  };
  if (size === 0) return [new Uint8Array(0), levels.subarray(repetitions)];
  const codec = header.isCompressed ? (CODECS[chunk.codec] as Codec) : uncompressed;
  return [codec({ length, readInto: readValues }, size), levels.subarray(repetitions)];
}
