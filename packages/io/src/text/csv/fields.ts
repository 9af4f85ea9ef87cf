import { decode } from '../encoding.ts';

export const QUOTE = 0x22;
const END_OF_FILE_MARK = 0x1a;

export function isBlank(byte: number): boolean {
  return byte === 0x20 || byte === 0x09 || byte === END_OF_FILE_MARK;
}

/** Whether the fields between `start` and `end` have nothing in them. A single field has no `delimiter`. */
export function areEmpty(bytes: Buffer, start: number, end: number, delimiter: number | undefined): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    // A lone "" is how writers mark a missing cell in a table of one column.
    if (byte === QUOTE && bytes[at + 1] === QUOTE && delimiter !== undefined) at++;
    else if (byte !== delimiter && !isBlank(byte)) return false;
  }
  return true;
}

/** A field without its quotes and the blanks around them. */
export function fieldText(bytes: Buffer, start: number, end: number): string {
  const raw = decode(bytes, start, end).trim();
  const isQuoted = raw.length > 1 && raw.startsWith('"') && raw.endsWith('"');
  return isQuoted ? raw.slice(1, -1).replaceAll('""', '"') : raw;
}
