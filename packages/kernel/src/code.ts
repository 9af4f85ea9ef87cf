import type { AnyFunction } from '@fanfold/lambdas/startup';
import type { TypedArray } from '@fanfold/workers/internal';
import type { Graph, Numeric } from './graph.ts';
import type { TotalField } from './kernel.ts';

/** How one of the output's columns is made of the graph's, which are given by position. */
export interface WrittenLayout {
  readonly values: number;
  readonly validity?: number | undefined;
  readonly absent?: unknown;
  readonly isDate?: boolean | undefined;
  /** The first entries of its dictionary. Those of the `expressions` follow, taking turns. */
  readonly labels?: readonly unknown[] | undefined;
  readonly expressions?: readonly number[] | undefined;
  /** The source's column whose cells these are, and whose encoding they keep. */
  readonly like?: number | undefined;
}

export type ColumnLayout =
  | WrittenLayout
  /** The cells of one of the source's columns, in the rows that are kept. */
  | { readonly picked: number }
  /** Objects with these fields. */
  | { readonly fields: readonly string[]; readonly members: readonly ColumnLayout[] };

/** How one of the output's totals is made of the graph's reductions, which are given by position. */
export interface TotalLayout {
  readonly field: TotalField;
  /** Undefined where every element that is kept counts. */
  readonly count: number | undefined;
  /** These add up to its value. An integer counts `shift` bits further left. */
  readonly parts: readonly { readonly reduction: number; readonly shift?: number }[];
  readonly areBigints: boolean;
}

/** A store into one of the kernel's tables, for each element that is kept. Columns are given by position. */
export interface StoreLayout {
  readonly table: number;
  readonly values: number;
  /** The column of indexes, which has -1 for an element that stores nothing. */
  readonly indexes?: number | undefined;
  /** Without such a column, the index is the element of a range plus this. */
  readonly offset?: number | undefined;
}

export interface OutputLayout {
  readonly columns: readonly ColumnLayout[];
  /** The graph's column that has the position in the block of each row that is kept, if that is needed. */
  readonly positions?: number | undefined;
  /** Undefined where it writes columns. */
  readonly totals: readonly TotalLayout[] | undefined;
  readonly stores?: readonly StoreLayout[];
}

/** Where one of a graph's inputs is. */
export interface Origin {
  /** A position among the kernel's tables. Undefined for the stream's own source. */
  readonly table: number | undefined;
  /** Where a table is read in step with a range, as in `table[i + 1]`, the constant added to the index. */
  readonly offset: number;
  /** Set where it comes from a column of a batch. */
  readonly column?: number;
  /** Which array of that column it is, or what JavaScript looks up for each row, in the results of `expression`. */
  readonly part?: 'values' | 'validity' | EntryPart;
  readonly expression?: number;
}

/** An `identity` is a number that two results share just if they are strictly equal. */
export type EntryPart = 'type' | 'number' | 'identity';

/** What an expression's function is given, for one entry of a dictionary. */
export type Argument =
  | { readonly expression: number }
  | { readonly value: unknown }
  | { readonly fields: readonly (readonly [string, Argument])[] };

/** A part of a lambda that depends on one column with a dictionary, and so runs in JavaScript once for each entry. */
export interface EntryExpression {
  readonly column: number;
  /** A position among the kernel's functions. Undefined for the entry itself. */
  readonly fn: number | undefined;
  readonly args: readonly Argument[];
}

/** A compiled pipeline in a form that survives a structured clone. */
export interface KernelCode {
  /** The same for equal graphs. Each thread keeps its WebAssembly modules under it. */
  readonly id: string;
  readonly graph: Graph;
  /** The captured numbers. */
  readonly parameters: readonly Numeric[];
  readonly origins: readonly Origin[];
  readonly expressions: readonly EntryExpression[];
  readonly output: OutputLayout;
}

export interface Kernel {
  readonly code: KernelCode;
  /** The captured typed arrays that the lambdas read or store into. */
  readonly tables: readonly TypedArray[];
  readonly functions: readonly AnyFunction[];
}
