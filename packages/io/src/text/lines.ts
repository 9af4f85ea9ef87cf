import type { Fault } from '../scan/faults.ts';

export const LF = 0x0a;
export const CR = 0x0d;
export const MAX_ROW_BYTES = 8 * 2 ** 20;
export const ROW_TOO_LONG = 'the row is longer than the limit of 8 MiB. Look for a quote that is never closed.';

/** Text in memory. `bytes[length]` is a line feed, so that no loop needs to test for the end. */
export interface Text {
  readonly bytes: Buffer;
  readonly length: number;
  /** Whether the file ends here. */
  readonly isLast: boolean;
}

/** `buffer` must have padding after `length`. */
export function textIn(buffer: ArrayBufferLike, length: number, isLast: boolean): Text {
  const bytes = Buffer.from(buffer);
  bytes[length] = LF;
  return { bytes, length, isLast };
}

export function lineEnd({ bytes }: Text, from: number): number {
  let at = from;
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

/** Where the next line starts, given the end of this one, or -1 if only more text could tell. */
export function afterLineEnd({ bytes, length, isLast }: Text, end: number): number {
  if (end === length) return isLast ? length : -1;
  if (bytes[end] === LF) return end + 1;
  if (end + 1 === length) return isLast ? length : -1;
  return bytes[end + 1] === LF ? end + 2 : end + 1;
}

export interface Scanned {
  /** Where the first row that was not read starts. */
  readonly end: number;
  readonly lines: number;
  readonly rows: number;
  readonly fault?: Fault | undefined;
}

/** Reads one syntax into the writers that it was made with. */
export interface RowScanner {
  /** Whether a row, and not a line inside a row, seems to start here. */
  seemsRowStart(text: Text, position: number): boolean;
  /** Reads the rows that start from `start` up to `stop`, and stops early at one that the text holds only part of. */
  scan(text: Text, start: number, stop: number): Scanned;
}
