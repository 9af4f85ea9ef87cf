export type NumberArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

export type TypedArray = NumberArray | BigInt64Array | BigUint64Array;

/** Bytes in one scratch slot. */
export const SCRATCH_BYTES = 576 * 1024;

/**
 * A shared WebAssembly memory that holds arrays, which kernels therefore read in place. It also has scratch slots,
 * since a kernel sees one memory only and needs room there for its parameters and output.
 * On each thread one object stands for one region for as long as anything there uses it.
 */
export interface Region {
  /** Shared, and fixed in size. A module imports it as shared, with limits of 1 to 65,536 pages. */
  readonly memory: WebAssembly.Memory;
  /** The 64-byte aligned address of a slot that no other thread holds, or undefined if all are taken. */
  claimScratch(): number | undefined;
  releaseScratch(address: number): void;
}
