import type { FarBatch, FarScan, Keeper, NumericKind, Column as Vector } from '@fanfold/streams/internal';
import type { Scheduler } from '@fanfold/workers/internal';
import type { DateOrder } from '../cells/dates.ts';
import type { Notation } from '../cells/notation.ts';

/** What a column's cells are in a row. A column of type `'other'` is left out of rows. */
export type ColumnType = 'number' | 'bigint' | 'string' | 'date' | 'boolean' | 'other';

/** A column, as far as the metadata or the prefix shows. */
export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** It has no value, and so has no say in the type of a column of several files. */
  readonly isEmpty?: boolean | undefined;
  /** In text: at least half of its values are numbers, whatever its type. */
  readonly isMostlyNumbers?: boolean | undefined;
  /** In text: the order that its dates have shown. */
  readonly dateOrder?: DateOrder | undefined;
  /** In text: the currency sign of its numbers. */
  readonly currency?: string | undefined;
  /** The format's name for a declared type that cannot be read as numbers. */
  readonly unreadableType?: string | undefined;
}

/** One column that a scan should read, and how. */
export interface Request {
  readonly column: number;
  /** The kind of a numeric stream, or the type of a field of rows. */
  readonly kind: NumericKind | Exclude<ColumnType, 'other'>;
  /** What a missing cell becomes. With `'keep'`, which rows always ask for, it is a 0 in the column's validity. */
  readonly missing: 'keep' | 'skip' | 'refuse' | number | bigint;
  /** Further values that count as missing. It is never empty. */
  readonly marks?: readonly string[] | undefined;
  /** For the kind `double`: refuses an integer that would be rounded. */
  readonly isExact?: boolean;
  /** For the kind `double`: refuses text such as `7E400`, which would be an infinity. */
  readonly refusesOverflow?: boolean;
  /** The kind is the one that the prefix showed, so a cell that would have shown another is refused. */
  readonly isInferred?: boolean;
  /** For numbers and dates that are held as strings. */
  readonly notation?: Notation | undefined;
  readonly dateOrder?: DateOrder | undefined;
  readonly currency?: string | undefined;
}

/** Consecutive rows of a table. */
export interface Block {
  readonly rows: number;
  /** One for each request, which the receiver may keep. */
  readonly columns: readonly Vector[];
  /** Stands for `columns`, which are then empty, where they have stayed on a worker. */
  readonly far?: FarBatch | undefined;
  /** The share of the source that has been read, from 0 to 1. */
  readonly progress: number;
}

export interface Constant {
  /** Its place among the columns of a block. Constants come in order of it. */
  readonly at: number;
  /** One cell, or none where the value is missing and is skipped. */
  readonly cell: Vector;
}

export interface ScanContext {
  /** Undefined keeps the scan on the calling thread. */
  readonly scheduler: Scheduler | undefined;
  /** Set where a cluster's nodes are to decode the partitions. */
  readonly nodes?: FarScan | undefined;
  /** Uses the workers however small the file. */
  readonly isForced?: boolean;
  readonly signal?: AbortSignal | undefined;
  /** Names for the requests, where their columns are to make rows. No request may then skip cells. */
  readonly fields?: readonly string[] | undefined;
  /** Asked before each partition. While it gives a keeper, blocks may stay on the workers. */
  keeper?(): Keeper | undefined;
  /** Columns with one value for the whole file, which the decoder adds to those that it reads. */
  readonly constants?: readonly Constant[];
  /** The file is one of many that are scanned at once, and that together are worth the workers. */
  readonly isOneOfMany?: boolean;
  /** How much text one task scans, or how much it decodes from a format of columns. */
  readonly rangeBytes?: number;
}

/** A part of a file that has two meanings, of which one was taken. */
export interface Doubt {
  /** Shows both, and the remedy. */
  readonly problem: string;
  /** The option that settles it. */
  readonly option: string;
  readonly line?: number;
}

/** An opened source of columns. It holds no file open between scans. */
export interface Format {
  /** What errors call it. */
  readonly label: string;
  readonly columns: readonly Column[];
  /** The number of rows, where the metadata gives it. */
  readonly rows?: number | undefined;
  /** A scan of some columns reads none of the bytes of the others. */
  readonly isColumnar?: boolean | undefined;
  /** Whether a cluster's nodes see its files. */
  readonly isOnNodes?: boolean | undefined;
  /** Advice for someone who cannot find a column. */
  readonly namesHint?: string | undefined;
  /** For text: how it is read and which lines are left out, as far as is known so far. */
  describe?(): string;
  /** Where any row may bring a new column, as in JSON: the same source, with these columns after its own. */
  withColumns?(names: readonly string[]): Format;
  /** Blocks in row order. A fault is thrown after the values before it have been given. */
  scan(requests: readonly Request[], context: ScanContext): AsyncGenerator<Block, void>;
}
