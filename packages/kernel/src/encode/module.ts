export type Bytes = number[];

export const VALUE_TYPES = { i32: 0x7f, i64: 0x7e, f64: 0x7c, v128: 0x7b } as const;
export type ValueType = keyof typeof VALUE_TYPES;

export function unsignedLeb(value: number): Bytes {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsignedLeb(value >>> 7)];
}

export function signedLeb(value: bigint): Bytes {
  const low = Number(value & 0x7fn);
  return value >= -64n && value < 64n ? [low] : [low | 0x80, ...signedLeb(value >> 7n)];
}

const sized = (bytes: Bytes): Bytes => unsignedLeb(bytes.length).concat(bytes);
const list = (items: readonly Bytes[]): Bytes => unsignedLeb(items.length).concat(...items);
const section = (id: number, items: readonly Bytes[]): Bytes => [id].concat(sized(list(items)));
const name = (text: string): Bytes => sized(Array.from(text, (letter) => letter.charCodeAt(0)));

const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTIONS = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const MOST_PAGES = 65_536;

/** A function of `Math`, from `arity` doubles to one. */
export interface MathImport {
  readonly name: string;
  readonly arity: number;
}

/** A module that imports `kernel.memory` and `imports`, and exports these functions, each from two i32 to one. */
export function encodeModule(
  functions: Readonly<Record<string, Bytes>>,
  isShared: boolean,
  imports: readonly MathImport[] = [],
): Uint8Array<ArrayBuffer> {
  const { i32, f64 } = VALUE_TYPES;
  const importTypes = imports.map(({ arity }) => [0x60, ...sized(Array(arity).fill(f64)), 1, f64]);
  const imported = imports.map((one, index) => [...name('Math'), ...name(one.name), 0, ...unsignedLeb(index + 1)]);
  const limits = isShared ? [3, 1, ...unsignedLeb(MOST_PAGES)] : [0, 1];
  const names = Object.keys(functions);
  const signatures = names.map(() => [0]);
  const exports = names.map((text, index) => [...name(text), 0, ...unsignedLeb(imports.length + index)]);
  return Uint8Array.from(
    PREAMBLE.concat(
      section(SECTIONS.types, [[0x60, 2, i32, i32, 1, i32], ...importTypes]),
      section(SECTIONS.imports, [[...name('kernel'), ...name('memory'), 2, ...limits], ...imported]),
      section(SECTIONS.functions, signatures),
      section(SECTIONS.exports, exports),
      section(SECTIONS.code, Object.values(functions).map(sized)),
    ),
  );
}

/** No locals; `local.get 0`, `i32x4.splat`, `v128.any_true`, `end`. */
const PROBE = [0, 0x20, 0, 0xfd, 17, 0xfd, 83, 0x0b];
let isAvailable: boolean | undefined;

/** False without WebAssembly or its SIMD, and where a content security policy forbids compiling it. */
export function hasSimd(): boolean {
  try {
    isAvailable ??= Boolean(new WebAssembly.Module(encodeModule({ probe: PROBE }, false)));
  } catch {
    isAvailable = false;
  }
  return isAvailable;
}
