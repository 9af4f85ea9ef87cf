// A file ends with its footer, the footer's length (4 bytes) and "PAR1". The numbers of fields are parquet.thrift's.
import { type CompressionCodec, parquetMetadata, parquetSchema, type SchemaTree } from 'hyparquet';
import { CompressionCodecs } from 'hyparquet/src/constants.js';
import type { DataFile } from '../scan/data-file.ts';
import { ThriftReader } from './thrift.ts';

const TRAILER_BYTES = 8;
/** A longer footer takes a second read. */
const USUAL_FOOTER_BYTES = 2 ** 14;
const ROW_GROUPS = 4;
const EMPTY_LIST_OF_STRUCTS = Uint8Array.of(0x0c);

/** What a scan needs of a column chunk's metadata. A number that the file lacks is -1. */
export class ChunkEntry {
  codec: CompressionCodec | undefined = undefined;
  /** With its nulls. */
  valueCount = -1;
  dataStart = -1;
  dictionaryStart = -1;
  length = -1;
  expandedLength = -1;
  nullCount = -1;
  isElsewhere = false;
  isEncrypted = false;
}

export interface GroupEntry {
  readonly rows: number;
  /** One for each leaf of the schema, in order. */
  readonly chunks: readonly ChunkEntry[];
}

export interface Footer {
  readonly columns: readonly SchemaTree[];
  readonly rows: number;
  readonly groups: readonly GroupEntry[];
}

function readColumnMetadata(reader: ThriftReader, chunk: ChunkEntry): void {
  for (let id = reader.field(0); id; id = reader.field(id)) {
    if (id === 4) chunk.codec = CompressionCodecs[reader.integer()];
    else if (id === 5) chunk.valueCount = reader.integer();
    else if (id === 6) chunk.expandedLength = reader.integer();
    else if (id === 7) chunk.length = reader.integer();
    else if (id === 9) chunk.dataStart = reader.integer();
    else if (id === 11) chunk.dictionaryStart = reader.integer();
    else if (id !== 12) reader.skip();
    else {
      for (let statistic = reader.field(0); statistic; statistic = reader.field(statistic)) {
        if (statistic === 3) chunk.nullCount = reader.integer();
        else reader.skip();
      }
    }
  }
}

function readChunk(reader: ThriftReader): ChunkEntry {
  const chunk = new ChunkEntry();
  for (let id = reader.field(0); id; id = reader.field(id)) {
    const start = reader.at;
    if (id === 3) readColumnMetadata(reader, chunk);
    else reader.skip();
    // A path that is not empty.
    chunk.isElsewhere ||= id === 1 && reader.at > start + 1;
    chunk.isEncrypted ||= id === 8;
  }
  return chunk;
}

function readGroup(reader: ThriftReader): GroupEntry {
  const chunks: ChunkEntry[] = [];
  let rows = -1;
  for (let id = reader.field(0); id; id = reader.field(id)) {
    if (id === 1) for (let left = reader.list(); left > 0; left--) chunks.push(readChunk(reader));
    else if (id === 3) rows = reader.integer();
    else reader.skip();
  }
  return { rows, chunks };
}

/** The row groups are read here, and hyparquet reads the rest from a copy that has none. */
function parseFooter(bytes: Uint8Array): Footer {
  const reader = new ThriftReader(bytes);
  let id = reader.field(0);
  for (; id && id !== ROW_GROUPS; id = reader.field(id)) reader.skip();
  if (!id) throw new Error('its footer lacks its row groups');
  const start = reader.at;
  const groups = Array.from({ length: reader.list() }, () => readGroup(reader));
  const rest = Buffer.concat([bytes.subarray(0, start), EMPTY_LIST_OF_STRUCTS, bytes.subarray(reader.at)]);
  // hyparquet believes the lengths of lists.
  for (id = reader.field(id); id; id = reader.field(id)) reader.skip();
  rest.writeUInt32LE(rest.length - TRAILER_BYTES, rest.length - TRAILER_BYTES);
  const { schema, num_rows: rows } = parquetMetadata(new Uint8Array(rest).buffer, { geoparquet: false });
  return { columns: parquetSchema({ schema }).children, rows: Number(rows), groups };
}

export async function readFooter(file: DataFile): Promise<Footer> {
  const handle = file.open();
  try {
    const tailOf = async (length: number) => Buffer.from((await file.read(handle, file.size - length, length)).buffer);
    const tail = await tailOf(Math.max(TRAILER_BYTES, Math.min(file.size, USUAL_FOOTER_BYTES)));
    const magic = tail.toString('latin1', tail.length - 4);
    if (magic !== 'PAR1') throw new Error('its footer is missing');
    const length = tail.readUInt32LE(tail.length - TRAILER_BYTES) + TRAILER_BYTES;
    return parseFooter(length <= tail.length ? tail.subarray(-length) : await tailOf(length));
  } finally {
    handle.close();
  }
}
