import { readInto } from '../scan/data-file.ts';
import { type Decoded, type ScanSetup, serveDecoder } from '../scan/decoder.ts';
import { CsvScanner, type CsvSyntax } from './csv/scanner.ts';
import { JsonScanner, type JsonSyntax } from './json/scanner.ts';
import { type Text, textIn } from './lines.ts';
import type { Scanned } from './row-scanner.ts';
import { PADDING_BYTES, type TextRange } from './text-range.ts';

export type Syntax = CsvSyntax | JsonSyntax;

export interface TextSetup {
  readonly syntax: Syntax;
}

/** Asks for the rows that start in the range and before `stop`. Positions count from the start of the text. */
export interface RangeTask {
  readonly range: TextRange;
  readonly stop: number;
  /** Otherwise the range starts anywhere in a row, and the start of the next must be guessed. */
  readonly startsAtRow: boolean;
  /** Otherwise the text is known to hold only data. */
  readonly mayHaveFooter: boolean;
}

export interface RangeResult extends Scanned, Decoded {
  /** Where the first row was taken to start. */
  readonly start: number;
  readonly isFinal: boolean;
  /** The range's buffer, handed back. */
  readonly buffer: ArrayBuffer | undefined;
}

/** What workers run to scan a range of text. */
export default serveDecoder(({ syntax, requests, descriptor }: TextSetup & ScanSetup) => {
  const scanner = syntax.type === 'csv' ? new CsvScanner(syntax, requests) : new JsonScanner(syntax, requests);
  let scratch = new ArrayBuffer(0);

  function load(range: TextRange): Text {
    if (range.buffer) return textIn(range.buffer, range.length, range.isLast);
    if (scratch.byteLength < range.length + PADDING_BYTES) scratch = new ArrayBuffer(range.length + PADDING_BYTES);
    readInto(descriptor, new Uint8Array(scratch, 0, range.length), range.start);
    return textIn(scratch, range.length, range.isLast);
  }

  return ({ range, stop, startsAtRow, mayHaveFooter }: RangeTask, allocate, transfer): RangeResult => {
    const text = load(range);
    const guess = startsAtRow ? 0 : scanner.guessRowStart(text);
    const start = guess < 0 ? text.length : guess;
    const scanned = scanner.scan(text, start, Math.min(stop - range.start, text.length), mayHaveFooter);
    const columns = scanner.readers.map((reader) => reader.take(allocate));
    const { buffer } = range;
    if (buffer) transfer.push(buffer);
    const isFinal = text.isLast && scanned.end === text.length;
    return { ...scanned, start: range.start + start, end: range.start + scanned.end, columns, isFinal, buffer };
  };
});
