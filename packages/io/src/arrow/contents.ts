// A stream is messages. A file is "ARROW1", messages, a footer that lists them, its length (4) and "ARROW1".
import { FlatTable } from './flatbuffer.ts';
import {
  DICTIONARY_BATCH,
  type Message,
  type OpenFile,
  RECORD_BATCH,
  readMessage,
  readView,
  TYPES,
} from './messages.ts';
import { fieldsOf, isBigEndian } from './schema.ts';
import { type ArrowField, columnStorageOf } from './types.ts';

const MAGIC = 'ARROW1';
const TRAILER_BYTES = 4 + MAGIC.length;
const FOOTER = { version: 0, schema: 1, dictionaries: 2, batches: 3 };
/** No compression expands more than this. */
const GREATEST_RATIO = 2 ** 15;
/** Arrow advises writers to keep a batch below this. */
const MOST_BARE_ROWS = 2 ** 31;
/** The first version whose buffers are described as they are today. */
const V4 = 3;
const BLOCK_BYTES = 24;

export interface RecordEntry {
  /** Where its message starts. */
  readonly start: number;
  readonly rows: number;
  readonly bodyBytes: number;
  /** Where the messages start that make up each dictionary, by its id. */
  readonly dictionaries: ReadonlyMap<number, readonly number[]>;
}

export interface Contents {
  readonly fields: readonly ArrowField[];
  readonly isBigEndian: boolean;
  readonly version: number;
  readonly records: readonly RecordEntry[];
  /** What ended the list of records early. A scan reports it after the rows before it. */
  readonly damage?: unknown;
}

const textOf = ({ buffer, byteOffset, byteLength }: DataView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('latin1');

function schemaOf(schema: FlatTable | undefined): Pick<Contents, 'fields' | 'isBigEndian'> {
  if (!schema) throw new Error('it has no schema');
  return { fields: fieldsOf(schema), isBigEndian: isBigEndian(schema) };
}

/** A row takes a bit or more of every column, other than those of nulls, runs or empty structs. */
function checkRows(rows: number, bodyBytes: number, header: FlatTable, { fields }: Pick<Contents, 'fields'>): void {
  const most = 8 * bodyBytes * (header.table(RECORD_BATCH.compression) ? GREATEST_RATIO : 1);
  const takesRoom = (field: ArrowField): boolean => {
    const storage = columnStorageOf(field);
    return storage !== undefined && !storage.runEnds;
  };
  if (rows > most && (rows > MOST_BARE_ROWS || fields.some(takesRoom))) {
    throw new Error('a batch claims more rows than it can hold');
  }
}

function* listed(file: OpenFile, footer: FlatTable): Generator<[number, Message], void> {
  for (const field of [FOOTER.dictionaries, FOOTER.batches]) {
    const blocks = footer.vector(field, BLOCK_BYTES);
    for (let index = 0; index < blocks.length; index++) {
      const message = readMessage(file, blocks.long(index));
      const type = field === FOOTER.batches ? TYPES.record : TYPES.dictionary;
      if (message?.type !== type) throw new Error('its footer lists a batch that is not there');
      yield [blocks.long(index), message];
    }
  }
}

function* streamed(file: OpenFile, first: number): Generator<[number, Message], void> {
  for (let start = first; start < file.size; ) {
    const message = readMessage(file, start);
    if (!message) return;
    if (message.type === TYPES.schema) throw new Error('it has a second schema');
    yield [start, message];
    start = message.end;
  }
}

function contentsOf(table: FlatTable | undefined, version: number, messages: Iterable<[number, Message]>): Contents {
  const schema = { ...schemaOf(table), version };
  const records: RecordEntry[] = [];
  let dictionaries = new Map<number, readonly number[]>();
  try {
    for (const [start, { type, version, header, bodyStart, end }] of messages) {
      if (version < V4) throw new Error('it is from before Arrow 0.8, and has to be saved again');
      if (type === TYPES.dictionary) {
        const id = header.long(DICTIONARY_BATCH.id);
        const before = header.byte(DICTIONARY_BATCH.isDelta) ? dictionaries.get(id) : [];
        if (!before) throw new Error('it adds to a dictionary that it lacks');
        dictionaries = new Map(dictionaries).set(id, [...before, start]);
        continue;
      }
      const [rows, nodes] = [header.long(RECORD_BATCH.length), header.vector(RECORD_BATCH.nodes, 16)];
      if (rows < 0 || (nodes.length > 0 && nodes.long(0) !== rows)) throw new Error('columns differ in length');
      checkRows(rows, end - bodyStart, header, schema);
      if (rows > 0) records.push({ start, rows, bodyBytes: end - bodyStart, dictionaries });
    }
    return { ...schema, records };
  } catch (damage) {
    return { ...schema, records, damage };
  }
}

/** Reads the schema, and the header of every message. */
export function readContents(file: OpenFile): Contents {
  if (textOf(readView(file, 0, Math.min(MAGIC.length, file.size))) !== MAGIC) {
    const first = readMessage(file, 0);
    if (first?.type !== TYPES.schema) throw new Error('it does not start with a schema');
    const { header, version, end } = first;
    return contentsOf(header, version, streamed(file, end));
  }
  const trailer = readView(file, file.size - TRAILER_BYTES, TRAILER_BYTES);
  if (!textOf(trailer).endsWith(MAGIC)) throw new Error('its trailer is missing');
  const length = trailer.getInt32(0, true);
  const footer = new FlatTable(readView(file, file.size - TRAILER_BYTES - length, length));
  return contentsOf(footer.table(FOOTER.schema), footer.byte(FOOTER.version), listed(file, footer));
}
