// A message: -1 (4 bytes, absent in old files), the length of its metadata (4), the metadata, the body.
// A stream is messages. A file is "ARROW1", messages, a footer that lists them, its length (4) and "ARROW1".
/// <reference path="./flechette.d.ts" />
import type { FileHandle } from 'node:fs/promises';
import { setCompressionCodec } from '@uwdata/flechette/src/compression.js';
import { decodeBlocks } from '@uwdata/flechette/src/decode/block.js';
import { decodeMessage } from '@uwdata/flechette/src/decode/message.js';
import { decodeSchema } from '@uwdata/flechette/src/decode/schema.js';
import { createTable } from '@uwdata/flechette/src/decode/table-from-ipc.js';
import { readInt16, readInt32, readInt64, readObject } from '@uwdata/flechette/src/util/read.js';
import { decompressZstd } from 'hyparquet-compressors';
import type { DataFile } from '../scan/data-file.ts';
import { damaged } from '../scan/faults.ts';
import type { Block, Format, Request } from '../scan/format.ts';
import { arrowColumns, scanArrowTable } from './arrow-table.ts';
import { decompressLz4Frame } from './lz4-frame.ts';

type ArrowData = Parameters<typeof createTable>[0];
type Dictionaries = NonNullable<ArrowData['dictionaries']>;
type Schema = ReturnType<typeof decodeSchema>;
type Message = ReturnType<typeof decodeMessage>;

const MAGIC = 'ARROW1';
const TRAILER_BYTES = 4 + MAGIC.length;
const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];
/** Places in the flatbuffer tables of the footer and of a message. */
const SLOTS = { version: 4, schema: 6, dictionaries: 8, batches: 10, bodyLength: 10 };

const encode = (): never => {
  throw new Error('Arrow files are only read');
};
setCompressionCodec(0, { decode: decompressLz4Frame, encode });
setCompressionCodec(1, { decode: (bytes) => decompressZstd(bytes), encode });

interface Contents {
  readonly schema: Schema;
  /** Where the messages are, dictionaries first. A stream does not say. */
  readonly offsets?: readonly number[];
}

/** Undefined at the mark that ends a stream. */
async function readMessage(file: DataFile, handle: FileHandle, offset: number): Promise<Message | undefined> {
  const wordAt = async (position: number): Promise<number> => readInt32(await file.read(handle, position, 4), 0);
  const prefixBytes = (await wordAt(offset)) === -1 ? 8 : 4;
  const metadataBytes = await wordAt(offset + prefixBytes - 4);
  if (metadataBytes === 0) return undefined;
  const metadata = await file.read(handle, offset + prefixBytes, metadataBytes);
  const bodyBytes = readObject(metadata, 0)(SLOTS.bodyLength, readInt64, 0);
  if (bodyBytes < 0) throw new Error('a message has a negative length');
  return decodeMessage(await file.read(handle, offset, prefixBytes + metadataBytes + bodyBytes), 0);
}

async function readContents(file: DataFile, handle: FileHandle): Promise<Contents> {
  if (file.head(MAGIC.length).toString('latin1') !== MAGIC) {
    const message = await readMessage(file, handle, 0);
    if (message?.type !== SCHEMA) throw new Error('it does not start with a schema');
    return { schema: message.content as Schema };
  }
  const trailer = await file.read(handle, file.size - TRAILER_BYTES, TRAILER_BYTES);
  if (String.fromCharCode(...trailer.subarray(4)) !== MAGIC) throw new Error('its trailer is missing');
  const footerBytes = readInt32(trailer, 0);
  const slot = readObject(await file.read(handle, file.size - TRAILER_BYTES - footerBytes, footerBytes), 0);
  const version = slot(SLOTS.version, readInt16, 0) as Message['version'];
  const blocks = [...slot(SLOTS.dictionaries, decodeBlocks, []), ...slot(SLOTS.batches, decodeBlocks, [])];
  const schema = slot(SLOTS.schema, (bytes, at) => decodeSchema(bytes, at, version));
  return { schema, offsets: blocks.map(({ offset }) => offset) };
}

async function* messagesOf(
  file: DataFile,
  handle: FileHandle,
  offsets: readonly number[] | undefined,
): AsyncGenerator<[message: Message, offset: number], void> {
  for (const offset of offsets ?? []) {
    const message = await readMessage(file, handle, offset);
    if (!message) throw new Error('its footer lists a batch that is not there');
    yield [message, offset];
  }
  for (let offset = 0; !offsets && offset < file.size; ) {
    const message = await readMessage(file, handle, offset);
    if (!message) return;
    yield [message, offset];
    offset += message.index;
  }
}

function arrowFormat(file: DataFile, { schema, offsets }: Contents): Format {
  async function* scan(requests: readonly Request[]): AsyncGenerator<Block, void> {
    const handle = await file.open();
    try {
      let dictionaries: Dictionaries = [];
      let rows = 0;
      for await (const [{ type, content, index: length }, offset] of messagesOf(file, handle, offsets)) {
        if (type === DICTIONARY_BATCH) {
          const batch = content as Dictionaries[number];
          dictionaries = [...dictionaries.filter(({ id }) => batch.isDelta || id !== batch.id), batch];
        }
        if (type !== RECORD_BATCH) continue;
        const records = [content] as ArrowData['records'];
        const table = createTable({ schema, dictionaries, records, metadata: null }, { useBigInt: true });
        for await (const block of scanArrowTable(format, table, requests, rows)) {
          yield { ...block, progress: (offset + block.progress * length) / file.size };
        }
        rows += table.numRows;
      }
    } catch (cause) {
      throw damaged(file.label, 'Arrow', cause);
    } finally {
      await handle.close();
    }
  }
  const format = { label: file.label, columns: arrowColumns(schema.fields), scan };
  return format;
}

/** An Arrow IPC file or stream, read one record batch at a time. */
export async function openArrow(file: DataFile): Promise<Format> {
  const handle = await file.open();
  try {
    return arrowFormat(file, await readContents(file, handle));
  } catch (cause) {
    throw damaged(file.label, 'Arrow', cause);
  } finally {
    await handle.close();
  }
}
