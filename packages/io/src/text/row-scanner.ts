import type { Fault } from '../scan/faults.ts';
import type { CellReader } from './cells/cell-reader.ts';
import type { Row } from './csv/sample.ts';
import type { Text } from './lines.ts';

export interface Scanned {
  /** Where the first row that was not read starts. */
  readonly end: number;
  readonly lines: number;
  readonly rows: number;
  readonly fault?: Fault | undefined;
  /** The last rows of the file, from `end` on, where they could be a footer and so have not been read. */
  readonly tail?: readonly Row[] | undefined;
}

/** Reads the rows of one syntax. */
export interface RowScanner {
  /** One for each request. */
  readonly readers: readonly CellReader[];
  /** Where the first row after the text's first byte seems to start, or -1. */
  guessRowStart(text: Text): number;
  /** Reads the rows that start from `start` up to `stop`, and stops early at one that the text holds only part of. */
  scan(text: Text, start: number, stop: number, mayHaveFooter: boolean): Scanned;
}
