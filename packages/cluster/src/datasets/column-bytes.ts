// One column of one partition as bytes: its values, then a byte of validity for each row if it has gaps, then its
// dictionary as JSON if it has one. docs/cluster.md describes the layout, which later releases must go on reading.
import { createHash } from 'node:crypto';
import { BOOLEANS, type Column, compacted, formOf } from '@fanfold/streams/internal';
import { type TypedArray, typedArrayName } from '@fanfold/workers/internal';

export const ARRAYS = { int32: Int32Array, int64: BigInt64Array, float64: Float64Array } as const;

export type DatasetType = keyof typeof ARRAYS;

const TYPES_OF_ARRAYS: Record<string, DatasetType> = {
  Int32Array: 'int32',
  BigInt64Array: 'int64',
  Float64Array: 'float64',
};
const CODED = ['strings', 'entries', 'datedEntries'] as const;
const HOLDINGS = [undefined, 'dates', 'booleans', ...CODED] as const;
const ABSENT = { undefined: undefined, null: null };
/** Arrays start at multiples of this, for the kernels' sake. */
const ALIGNMENT = 64;

/** All that is known of a stored column before it is read. */
export interface ColumnLayout {
  readonly type: DatasetType;
  /** What the values stand for, if not for themselves. */
  readonly holds?: (typeof HOLDINGS)[number];
  /** Set where it has gaps: what a row without a value has. */
  readonly absent?: keyof typeof ABSENT | undefined;
  readonly bytes: number;
  readonly checksum: string;
}

export const checksumOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('base64');

export const isCoded = ({ holds }: Pick<ColumnLayout, 'holds'>): boolean => CODED.includes(holds as never);

export function isKnownLayout({ type, holds, absent }: ColumnLayout): boolean {
  return (
    Object.hasOwn(ARRAYS, type) && HOLDINGS.includes(holds) && (absent === undefined || Object.hasOwn(ABSENT, absent))
  );
}

function entryAsJson(entry: unknown, field: string | undefined): unknown {
  if (typeof entry === 'string' || typeof entry === 'boolean' || entry === null) return entry;
  if (typeof entry === 'symbol') {
    const holder = field === undefined ? 'the stream' : JSON.stringify(field);
    throw new TypeError(`store cannot write a symbol, which ${holder} holds. Use map() to turn it into a string.`);
  }
  if (typeof entry === 'object') return ['date', String(Number(entry))];
  return entry === undefined ? ['undefined'] : [typeof entry, Object.is(entry, -0) ? '-0' : String(entry)];
}

function entryFromJson(entry: unknown): unknown {
  if (!Array.isArray(entry)) return entry;
  const [type, text] = entry;
  if (type === 'date') return new Date(Number(text));
  return type === 'number' ? Number(text) : type === 'bigint' ? BigInt(text) : undefined;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: TypedArray): Buffer => Buffer.from(buffer, byteOffset, byteLength);

/** `given` is as `cache()` holds it. `field` is its name, for an error. */
export function encodeColumn(given: Column, field?: string): { layout: ColumnLayout; bytes: Buffer } {
  const column = formOf(given).holds === 'booleans' ? given : compacted(given);
  const { values, validity, dictionary, isDate } = column;
  const holds = dictionary && isDate ? 'datedEntries' : formOf(column).holds;
  const parts = [bytesOf(values as TypedArray), ...(validity ? [bytesOf(validity)] : [])];
  if (dictionary && isCoded({ holds })) {
    parts.push(Buffer.from(JSON.stringify(Array.from(dictionary, (entry) => entryAsJson(entry, field)))));
  }
  const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
  const absent = validity && (String(column.absent) as keyof typeof ABSENT);
  const type = TYPES_OF_ARRAYS[typedArrayName(values as TypedArray)];
  return { bytes, layout: { type, holds, absent, bytes: bytes.length, checksum: checksumOf(bytes) } };
}

const aligned = (bytes: number): number => ALIGNMENT * Math.ceil(bytes / ALIGNMENT);

/** A partition's rows may all lack a field. Its column then has no bytes, and this layout. */
const LACKING = { type: 'int32', absent: 'undefined' } as const;

/** The memory that `decodeColumn` needs. */
export function roomFor(layout: ColumnLayout | null, length: number): number {
  const { type, absent } = layout ?? LACKING;
  return aligned(length * ARRAYS[type].BYTES_PER_ELEMENT) + (absent ? aligned(length) : 0);
}

/** `room` starts as zeros. Without `bytes`, the column has the right form and no contents. */
export function decodeColumn(layout: ColumnLayout | null, length: number, room: Uint8Array, bytes?: Buffer): Column {
  const { type, absent, holds } = layout ?? { ...LACKING, holds: undefined };
  const values = new (ARRAYS[type] as Int32ArrayConstructor)(room.buffer, room.byteOffset, length);
  const validityAt = aligned(values.byteLength);
  const validity = absent && room.subarray(validityAt, validityAt + length);
  const arraysEnd = values.byteLength + (validity ? length : 0);
  if (bytes) {
    room.set(bytes.subarray(0, values.byteLength));
    validity?.set(bytes.subarray(values.byteLength, arraysEnd));
  }
  let dictionary: readonly unknown[] | undefined = holds === 'booleans' ? BOOLEANS : undefined;
  if (isCoded({ holds })) {
    dictionary = bytes
      ? JSON.parse(bytes.toString('utf8', arraysEnd)).map(entryFromJson)
      : [holds === 'strings' ? '' : 0];
  }
  return {
    values,
    validity,
    dictionary,
    absent: absent && ABSENT[absent],
    isDate: holds === 'dates' || holds === 'datedEntries',
  };
}
