// Arrow's types, by the shape that Flechette and Apache Arrow share, so that neither has to be loaded.
import { columnTypeOf } from '../columnar/column-type.ts';
import type { Layout, StoredType, TimeUnit } from '../columnar/slice.ts';
import type { Column } from '../scan/format.ts';
import { nameColumns } from '../table/column-names.ts';

/** By Arrow's type ids. */
const TYPE_NAMES = (
  'None Null Int Float Binary Utf8 Bool Decimal Date Time Timestamp Interval List Struct Union FixedSizeBinary ' +
  'FixedSizeList Map Duration LargeBinary LargeUtf8 LargeList RunEndEncoded BinaryView Utf8View ListView LargeListView'
).split(' ');
const TIME_UNITS: readonly TimeUnit[] = ['s', 'ms', 'us', 'ns'];

export interface ArrowType {
  readonly typeId: number;
  /** For a float, 0 is half precision. */
  readonly precision?: number;
  readonly scale?: number;
  readonly bitWidth?: number;
  /** Flechette's name, and Apache Arrow's. */
  readonly signed?: boolean;
  readonly isSigned?: boolean;
  readonly unit?: number;
  /** For a union, 1 is dense. */
  readonly mode?: number;
  readonly children?: readonly ArrowField[] | null;
  /** These three are set where the values are in a dictionary. */
  readonly dictionary?: ArrowType;
  readonly indices?: ArrowType;
  readonly id?: number;
}

export interface ArrowField {
  readonly name: string;
  readonly type: unknown;
}

/** How an array's buffers hold its values. It is plain data, so it can go to a worker. */
export interface Storage extends StoredType {
  /** Side by side, as bits, between offsets, or as views of strings. */
  readonly shape: 'fixed' | 'bits' | 'offsets' | 'views';
  /** The bytes of a value or of an offset. */
  readonly width: number;
}

export interface ColumnStorage {
  readonly values: Storage;
  /** Set where the values are in a dictionary. */
  readonly indices?: Storage | undefined;
  /** Set where there is one value for each run of rows. */
  readonly runEnds?: Storage | undefined;
}

export const typeNameOf = ({ typeId }: ArrowType): string => TYPE_NAMES[typeId] ?? 'unknown';

const fixed = (layout: Layout, bits: number): Storage => ({ shape: 'fixed', layout, width: bits / 8 });

function storageOf(type: ArrowType): Storage | undefined {
  const { bitWidth = 128, precision = 0, scale, unit = 0 } = type;
  switch (typeNameOf(type)) {
    case 'Int':
      if (![8, 16, 32, 64].includes(bitWidth)) return undefined;
      return fixed(`${(type.signed ?? type.isSigned) ? '' : 'u'}int${bitWidth}` as Layout, bitWidth);
    case 'Float':
      return precision < 3 ? fixed(`float${16 << precision}` as Layout, 16 << precision) : undefined;
    case 'Decimal': {
      const isSound = [32, 64, 128, 256].includes(bitWidth) && Math.abs(scale ?? 0) < 400;
      const layout = bitWidth > 64 ? 'littleEndian' : (`int${bitWidth}` as Layout);
      return isSound ? { ...fixed(layout, bitWidth), scale } : undefined;
    }
    case 'Date':
      return unit === 0 ? { ...fixed('int32', 32), unit: 'day' } : { ...fixed('int64', 64), unit: 'ms' };
    case 'Timestamp':
      return TIME_UNITS[unit] && { ...fixed('int64', 64), unit: TIME_UNITS[unit] };
    case 'Bool':
      return { shape: 'bits', layout: 'boolean', width: 1 };
    case 'Utf8':
      return { shape: 'offsets', layout: 'utf8', width: 4 };
    case 'LargeUtf8':
      return { shape: 'offsets', layout: 'utf8', width: 8 };
    case 'Utf8View':
      return { shape: 'views', layout: 'utf8', width: 16 };
    default:
      return undefined;
  }
}

/** Undefined for a column that has no value, or that rows leave out. */
export function columnStorageOf(field: ArrowField): ColumnStorage | undefined {
  const type = field.type as ArrowType;
  if (typeNameOf(type) === 'RunEndEncoded') {
    const [ends, inner] = (type.children ?? []).map((child) => child.type as ArrowType);
    const [runEnds, values] = [ends && typeNameOf(ends) === 'Int' && storageOf(ends), inner && storageOf(inner)];
    return runEnds && values ? { values, runEnds } : undefined;
  }
  const [values, indices] = [storageOf(type.dictionary ?? type), type.indices && storageOf(type.indices)];
  return values && (indices || !type.indices) ? { values, indices } : undefined;
}

export function arrowColumns(fields: readonly ArrowField[], rows: number | undefined): Column[] {
  const columns = fields.map((field): Column => {
    const { name } = field;
    const type = field.type as ArrowType;
    const typeName = typeNameOf(type.dictionary ?? type);
    if (typeName === 'Null') return { name, type: 'string', isEmpty: true };
    const ownName = typeName === 'Int' ? `Int${(type.dictionary ?? type).bitWidth}` : typeName;
    const fullName = type.dictionary ? `a dictionary of ${ownName}` : ownName;
    return { name, ...columnTypeOf(columnStorageOf(field)?.values, fullName), isEmpty: rows === 0 };
  });
  return nameColumns(columns);
}
