// A message: -1 (4 bytes, absent in old files), the length of its metadata (4), the metadata, the body.
import { viewOf } from '../columnar/slice.ts';
import { readInto } from '../scan/data-file.ts';
import { FlatTable } from './flatbuffer.ts';

// The fields of each FlatBuffer table, and the types of message.
const MESSAGE = { version: 0, type: 1, header: 2, bodyLength: 3 };
export const RECORD_BATCH = { length: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 };
export const DICTIONARY_BATCH = { id: 0, data: 1, isDelta: 2 };
export const TYPES = { schema: 1, dictionary: 2, record: 3 };

/** A file that is open on this thread. */
export interface OpenFile {
  readonly descriptor: number;
  readonly size: number;
}

export interface Message {
  readonly type: number;
  readonly version: number;
  readonly header: FlatTable;
  /** The header of the record batch that it is, or that holds its dictionary. */
  readonly batch: FlatTable;
  /** Where its body lies, which is not read with it. */
  readonly bodyStart: number;
  readonly end: number;
}

function checkWithin({ size }: OpenFile, position: number, length: number): void {
  if (!(position >= 0 && length >= 0 && position + length <= size)) throw new Error('it points past its own end');
}

export function readView(file: OpenFile, position: number, length: number): DataView {
  checkWithin(file, position, length);
  const bytes = Buffer.allocUnsafe(length);
  readInto(file.descriptor, bytes, position);
  return viewOf(bytes);
}

/** Undefined at the mark that ends a stream. */
export function readMessage(file: OpenFile, start: number): Message | undefined {
  const prefix = readView(file, start, Math.max(4, Math.min(8, file.size - start)));
  const isMarked = prefix.getInt32(0, true) === -1;
  const [metadataStart, length] = [start + (isMarked ? 8 : 4), prefix.getInt32(isMarked ? 4 : 0, true)];
  if (length === 0) return undefined;
  const message = new FlatTable(readView(file, metadataStart, length));
  const [type, header] = [message.byte(MESSAGE.type), message.table(MESSAGE.header)];
  const batch = type === TYPES.dictionary ? header?.table(DICTIONARY_BATCH.data) : header;
  if (!header || !batch || !Object.values(TYPES).includes(type)) {
    throw new Error('a message is no schema, dictionary or batch');
  }
  const [bodyStart, bodyLength] = [metadataStart + length, message.long(MESSAGE.bodyLength)];
  checkWithin(file, bodyStart, bodyLength);
  return { type, version: message.byte(MESSAGE.version), header, batch, bodyStart, end: bodyStart + bodyLength };
}
