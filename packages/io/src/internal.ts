// What the command uses. None of it is public.
export { binaryFormat, rawMatrix } from './binary/binary-format.ts';
export { BINARY_TYPES, type BinaryType } from './binary/matrix.ts';
export { flatMatrix } from './binary/open-binary.ts';
export { fileDecoder } from './nodes/file-decoder.ts';
export { DataFile } from './scan/data-file.ts';
export { type FileError, fileError, isFileError, printable, quote } from './scan/faults.ts';
export type * from './scan/format.ts';
export { findColumn, listNames, matchColumn } from './table/column-names.ts';
export { columnStream, readColumns } from './table/column-stream.ts';
export { joinShared } from './table/load.ts';
export { openFormat } from './table/open-format.ts';
export { TABLE_RULES, type TableOptions } from './table/options.ts';
export { type FoundFile, findFiles, labelOf } from './table/paths.ts';
export { rowStream } from './table/row-stream.ts';
export type { TableColumn } from './table/schema.ts';
export { openFiles, type TableFormat, tableFormat } from './table/table-format.ts';
export { isWord } from './text/csv/sample.ts';
