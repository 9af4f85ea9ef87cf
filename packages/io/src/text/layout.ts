import type { Fault } from '../scan/faults.ts';
import type { Column, Doubt } from '../scan/format.ts';

/** The options of a table that bear on how a file of text is read. */
export interface TextOptions {
  readonly delimiter?: string | undefined;
  readonly decimal?: '.' | ',' | undefined;
  readonly encoding?: string | undefined;
  readonly header?: boolean | number | undefined;
  readonly footer?: boolean | undefined;
  /** Further marks of missing cells. */
  readonly marks?: readonly string[] | undefined;
  /** How much of the file the rest is inferred from. */
  readonly prefixBytes?: number | undefined;
  /** Told of the parts of a file that could be read in two ways. */
  onDoubts?(label: string, doubts: readonly Doubt[]): void;
}

/** How a table ends. With no member set, its data goes on to the end of the text. */
export interface Ending {
  /** Where its data ends. */
  readonly end?: number;
  /** The first and the last line of a footer that is left out. */
  readonly leftOut?: readonly [number, number];
  /** Refuses what follows the data. Its offset is the line's number. */
  readonly fault?: Fault;
  readonly doubt?: Doubt;
}

/** What the prefix of a text file has shown. */
export interface Layout<Syntax> {
  readonly syntax: Syntax;
  readonly columns: readonly Column[];
  /** Where the first row of data is. */
  readonly start: number;
  readonly line: number;
  /** In CSV: the table's first row, and any rule that is drawn under its names. */
  readonly top?: { readonly line: number; readonly isHeader: boolean; readonly ruleLine: number | undefined };
  /** Where the prefix does not show it, the first scan that meets a footer sets it. */
  ending?: Ending | undefined;
  readonly doubts?: readonly Doubt[];
}
