// Formats that people may try, and that are not read. Each is told by its first bytes, as Latin-1.
import { fileError } from '../scan/faults.ts';

/** Enough to reach the mark of a tar archive, and the first names in a zip archive. */
const SIGNATURE_BYTES = 1024;

const EXPORT = 'Export the table as CSV or Parquet';
const SAVE_SHEET = 'Save the sheet as CSV';
const UNPACK = 'Unpack it first';

const FOREIGN: readonly (readonly [signature: string, what: string, remedy: string])[] = [
  ['PK\x03\x04.*(?:\\[Content_Types\\]\\.xml|xl/|docProps/|_rels/\\.rels)', 'an Excel workbook (.xlsx)', SAVE_SHEET],
  ['PK\x03\x04.*opendocument', 'an OpenDocument spreadsheet (.ods)', SAVE_SHEET],
  ['PK\x03\x04.{26}[\\w-]+\\.npy', 'a NumPy archive (.npz)', 'Unpack it, and open one of its .npy files'],
  ['PK(?:\x03\x04|\x05\x06)', 'a zip archive, or a spreadsheet such as .xlsx', 'Unpack it, or save the sheet as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook (.xls)', SAVE_SHEET],
  ['\\(\xb5/\xfd', 'compressed with zstd, not gzip', UNPACK],
  ['\xfd7zXZ', 'compressed with xz, not gzip', UNPACK],
  ['BZh\\d1AY&SY', 'compressed with bzip2, not gzip', UNPACK],
  ['\x04"M\x18', 'compressed with LZ4, not gzip', UNPACK],
  ['7z\xbc\xaf', 'a 7z archive', UNPACK],
  ['Rar!\x1a\x07', 'a RAR archive', UNPACK],
  ['.{257}ustar[\0 ][0 ]', 'a tar archive', UNPACK],
  ['FEA1.*\0', 'Feather version 1', 'Save it as version 2, which is Arrow'],
  ['PARE.*\0', 'encrypted Parquet', 'Save it without encryption'],
  ['ORC[\0-\x08\n\x11].*\0', 'ORC', EXPORT],
  ['Obj\x01', 'Avro', EXPORT],
  ['SQLite format 3\0', 'an SQLite database', EXPORT],
  ['.{8}DUCK.\0\0\0', 'a DuckDB database', EXPORT],
  ['\x89HDF', 'HDF5 or NetCDF', EXPORT],
  ['CDF[\x01\x02\x05]', 'NetCDF', EXPORT],
  ['MATLAB \\d\\.\\d MAT-file', 'a MATLAB file', EXPORT],
  ['\\$FL[23]@', 'an SPSS file', EXPORT],
  ['<stata_dta>', 'a Stata file', EXPORT],
  ['\0{12}\xc2\xea\x81\x60|HEADER RECORD\\*{7}LIB', 'a SAS file', EXPORT],
  ['(?:RDX\\d\n)?X\n\0\0\0', 'R data (.rds or .RData)', EXPORT],
  ['\x80[\x04\x05]\x95', 'a Python pickle', EXPORT],
  ['%PDF-\\d', 'a PDF document', EXPORT],
  ['(?:\xef\xbb\xbf)?\\s*<(?:!DOCTYPE html|!doctype html|html|HTML|table|TABLE)[\\s>]', 'an HTML page', EXPORT],
  ['(?:\xef\xbb\xbf)?\\s*<\\?xml ', 'XML', EXPORT],
  // These are read, but only where they can be read out of order.
  ['PAR1[\0\x15]', 'Parquet inside gzip', UNPACK],
  ['ARROW1\0|\xff{4}', 'Arrow inside gzip', UNPACK],
  ['\x93NUMPY', '.npy inside gzip', UNPACK],
  ['\x1f\x8b\x08', 'gzip inside gzip', UNPACK],
];

let signatures: readonly RegExp[] | undefined;

/** `head` is the start of a file that is about to be read as text, after any gzip. */
export function refuseForeign(label: string, head: Buffer): void {
  const start = head.toString('latin1', 0, SIGNATURE_BYTES);
  signatures ??= FOREIGN.map(([signature]) => new RegExp(`^(?:${signature})`, 's'));
  const [, what, remedy] = FOREIGN[signatures.findIndex((signature) => signature.test(start))] ?? [];
  if (what) throw fileError(label, `this is ${what}, which is not read. ${remedy}.`);
}
