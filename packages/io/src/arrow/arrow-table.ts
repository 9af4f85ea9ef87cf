// Reads the tables of Flechette and of Apache Arrow by the shape that they share, and so loads neither.
import { yieldToEventLoop } from '@fanfold/workers/internal';
import { ColumnWriter } from '../cells/column-writer.ts';
import { type CellStore, fillColumns } from '../cells/fill-columns.ts';
import { faultError } from '../scan/faults.ts';
import type { Block, Column, Format, Request } from '../scan/format.ts';
import { nameColumns } from '../table/column-names.ts';

const BLOCK_ROWS = 2 ** 17;

/** By Arrow's type ids. */
const TYPE_NAMES = (
  'None Null Int Float Binary Utf8 Bool Decimal Date Time Timestamp Interval List Struct Union FixedSizeBinary ' +
  'FixedSizeList Map Duration LargeBinary LargeUtf8 LargeList RunEndEncoded BinaryView Utf8View ListView LargeListView'
).split(' ');

/** A table of `apache-arrow` or `@uwdata/flechette`. */
export interface ArrowTable {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly { readonly name: string; readonly type: unknown }[] };
  getChildAt(index: number): unknown;
}

interface ArrowType {
  readonly typeId: number;
  /** For a float, 0 is half precision. */
  readonly precision?: number;
  readonly scale?: number;
  readonly bitWidth?: number;
  readonly dictionary?: ArrowType;
}

interface Chunk {
  readonly length: number;
  readonly nullCount: number;
  readonly values: ArrayBufferView & ArrayLike<number | bigint>;
  /** Flechette's name for the bitmap. */
  readonly validity?: Uint8Array;
  /** Apache Arrow's, which starts `offset` bits in. */
  readonly nullBitmap?: Uint8Array;
  readonly offset?: number;
}

interface Vector {
  readonly data: readonly Chunk[];
  get(row: number): unknown;
}

export function isArrowTable(value: unknown): value is ArrowTable {
  const table = value as Partial<ArrowTable> | null | undefined;
  return typeof table?.getChildAt === 'function' && Array.isArray(table.schema?.fields);
}

export function arrowColumns(fields: ArrowTable['schema']['fields']): Column[] {
  const columns = fields.map(({ name, type }): Column => {
    const { typeId, dictionary } = type as ArrowType;
    const typeName = TYPE_NAMES[dictionary?.typeId ?? typeId] ?? 'unknown';
    if (typeName === 'Null') return { name, holds: 'nothing' };
    if (/^(?:Int|Float)$/.test(typeName) || (typeName === 'Decimal' && !dictionary)) return { name, holds: 'numbers' };
    const unreadableType = dictionary ? `a dictionary of ${typeName}` : typeName;
    return { name, holds: 'other', unreadableType: typeName.includes('Utf8') ? undefined : unreadableType };
  });
  return nameColumns(columns);
}

function unscaledAt(view: DataView, index: number, bitWidth: number): bigint {
  const start = (index * bitWidth) / 8;
  let value = 0n;
  for (let at = start + bitWidth / 8 - 4; at >= start; at -= 4)
    value = (value << 32n) | BigInt(view.getUint32(at, true));
  return BigInt.asIntN(bitWidth, value);
}

/** Reads the chunk's buffers directly. Its rows count from `first`. */
function chunkStore({ values, nullCount, length, ...chunk }: Chunk, first: number, type: ArrowType): CellStore {
  const { scale, bitWidth = 128 } = type;
  const bitmap = nullCount > 0 ? (chunk.validity ?? chunk.nullBitmap) : undefined;
  const firstBit = chunk.offset ?? 0;
  const view = new DataView(values.buffer, values.byteOffset, values.byteLength);
  if (values.length < length) throw new Error('a column has fewer values than rows');
  return (writer, row) => {
    const index = row - first;
    const bit = firstBit + index;
    if (bitmap && (bitmap[bit >>> 3] & (1 << (bit & 7))) === 0) writer.putMissing();
    else if (scale === undefined) writer.put(values[index]);
    else writer.putScaled(unscaledAt(view, index, bitWidth), scale);
  };
}

/** The store that serves `row`, and the row at which it ends. */
function storeAt(vector: Vector, type: ArrowType, row: number): [store: CellStore, end: number] {
  const typeName = TYPE_NAMES[type.typeId];
  const isDirect = typeName === 'Int' || typeName === 'Decimal' || (typeName === 'Float' && type.precision !== 0);
  if (!isDirect) return [(writer, at) => writer.put(vector.get(at)), Infinity];
  let first = 0;
  for (const chunk of vector.data) {
    if (row < first + chunk.length) return [chunkStore(chunk, first, type), first + chunk.length];
    first += chunk.length;
  }
  throw new Error('a column has fewer rows than its table');
}

/** `rowsBefore` is for the place of a fault, where the table is one part of a file. */
export async function* scanArrowTable(
  format: Format,
  table: ArrowTable,
  requests: readonly Request[],
  rowsBefore = 0,
): AsyncGenerator<Block, void> {
  const writers = requests.map((request) => new ColumnWriter(request));
  const vectors = requests.map(({ column }) => table.getChildAt(column) as Vector);
  const types = requests.map(({ column }) => table.schema.fields[column].type as ArrowType);
  const { numRows } = table;
  for (let start = 0; start < numRows; ) {
    const found = vectors.map((vector, index) => storeAt(vector, types[index], start));
    const end = Math.min(start + BLOCK_ROWS, numRows, ...found.map(([, last]) => last));
    const stores = found.map(([store]) => store);
    const { values, fault } = fillColumns(writers, stores, start, end);
    yield { rows: end - start, values, progress: end / numRows };
    if (fault) throw faultError(format, fault, 'row', rowsBefore + start + 1);
    start = end;
    await yieldToEventLoop();
  }
}

export function arrowTableFormat(table: ArrowTable): Format {
  const format: Format = {
    label: 'Arrow table',
    columns: arrowColumns(table.schema.fields),
    rows: table.numRows,
    scan: (requests) => scanArrowTable(format, table, requests),
  };
  return format;
}
