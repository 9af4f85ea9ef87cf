// The layout: "\x93NUMPY", two version bytes, the header's length (2 bytes in version 1, else 4), a Python dict, data.
import type { DataFile } from '../scan/data-file.ts';
import { fileError, quote } from '../scan/faults.ts';
import type { Format } from '../scan/format.ts';
import { binaryFormat } from './binary-format.ts';
import { BINARY_TYPES, type BinaryType, type Matrix } from './matrix.ts';

const LONGEST_HEADER = 2 ** 16;
const MAX_COLUMNS = 2 ** 16;
const FAMILIES: Record<string, string> = { i: 'int', u: 'uint', f: 'float' };

export function isNpy(file: DataFile): boolean {
  return file.head(6).toString('latin1') === '\x93NUMPY';
}

/** The array as one column, in the order in which it is stored. */
export function readNpyHeader(file: DataFile): Matrix & { readonly shape: readonly number[] } {
  const head = file.head(LONGEST_HEADER);
  const lengthBytes = head[6] === 1 ? 2 : 4;
  const offset = head.length < 12 ? Infinity : 8 + lengthBytes + head.readUIntLE(8, lengthBytes);
  const header = offset <= head.length ? head.toString('latin1', 8 + lengthBytes, offset) : '';
  const dimensions = /['"]shape['"]:\s*\(([\d\sL,]*)\)/.exec(header)?.[1];
  if (dimensions === undefined) throw fileError(file.label, 'the .npy header is cut short or damaged.');
  const dtype = /['"]descr['"]:\s*['"]([^'"]*)/.exec(header)?.[1] ?? 'a record';
  const [, order, family, bytes] = /^([<>|=]?)([iuf])(\d)$/.exec(dtype) ?? [];
  const type = `${FAMILIES[family]}${8 * Number(bytes)}` as BinaryType;
  if (!Object.hasOwn(BINARY_TYPES, type)) {
    throw fileError(file.label, `the dtype ${quote(dtype)} is not read. Save integers, float32 or float64.`);
  }
  const shape = dimensions.match(/\d+/g)?.map(Number) ?? [];
  const rows = shape.reduce((count, extent) => count * extent, 1);
  const expected = offset + rows * Number(bytes);
  if (file.size !== expected) {
    const cause = file.size < expected ? 'It is cut short' : 'It may hold more than one array';
    throw fileError(file.label, `its header promises ${expected} bytes, but it has ${file.size}. ${cause}.`);
  }
  const isByColumn = /['"]fortran_order['"]:\s*True/.test(header);
  return { type, offset, rows, width: 1, isBigEndian: order === '>', isByColumn, shape };
}

/** A vector is one column, and a matrix has its own. */
export function openNpy(file: DataFile): Format {
  const { shape, ...matrix } = readNpyHeader(file);
  if (shape.length < 2) return binaryFormat(file, matrix);
  const [rows, width] = shape;
  if (shape.length === 2 && width <= MAX_COLUMNS && (width > 0 || rows === 0))
    return binaryFormat(file, { ...matrix, rows, width });
  const problem = `an array of shape (${shape.join(', ')}) is no table. Read all its values with openBinary(), or --type.`;
  throw fileError(file.label, problem);
}
