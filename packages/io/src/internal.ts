// What the command uses. None of it is public.
export { BINARY_TYPES, type BinaryType, binaryFormat } from './binary/binary-format.ts';
export { flatMatrix } from './binary/open-binary.ts';
export { DataFile } from './scan/data-file.ts';
export { fileError, isFileError, printable } from './scan/faults.ts';
export type * from './scan/format.ts';
export { findColumn } from './table/column-names.ts';
export { joinShared } from './table/load.ts';
export { openFormat } from './table/open-format.ts';
export { checkOptions, TABLE_RULES, type TableOptions } from './table/options.ts';
