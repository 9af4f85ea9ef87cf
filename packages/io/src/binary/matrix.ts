/** Each type's array, and the narrowest stream that holds all its values. */
export const BINARY_TYPES = {
  int8: { array: Int8Array, kind: 'int' },
  uint8: { array: Uint8Array, kind: 'int' },
  int16: { array: Int16Array, kind: 'int' },
  uint16: { array: Uint16Array, kind: 'int' },
  int32: { array: Int32Array, kind: 'int' },
  uint32: { array: Uint32Array, kind: 'long' },
  int64: { array: BigInt64Array, kind: 'long' },
  uint64: { array: BigUint64Array, kind: 'long' },
  float32: { array: Float32Array, kind: 'double' },
  float64: { array: Float64Array, kind: 'double' },
} as const;

/** The type of the little-endian values in a raw file. */
export type BinaryType = keyof typeof BINARY_TYPES;

/** A matrix of numbers in a file. */
export interface Matrix {
  readonly type: BinaryType;
  readonly offset: number;
  readonly rows: number;
  readonly width: number;
  readonly isBigEndian?: boolean;
  readonly isByColumn?: boolean;
}
