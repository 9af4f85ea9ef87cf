import type { AnyFunction } from '@fanfold/lambdas/startup';
import type { TypedArray } from '@fanfold/workers/internal';

export type NumericKind = 'int' | 'long' | 'double';

/** `length` consecutive integers from `first`, which is a bigint where the kind is 'long'. */
export interface IntegerRange {
  readonly first: number | bigint;
  readonly length: number;
}

/** An `object` is any value at all, such as a row. */
export type ElementKind = NumericKind | 'object';

/** How a column of the source is held. */
export interface ColumnForm {
  /** The name of its typed array class, or 'array' for values that a kernel can only pass on. */
  readonly array: string;
  /** `strings` and `entries` are codes into a dictionary, which for `strings` has mostly those. */
  readonly holds?: 'dates' | 'booleans' | 'strings' | 'entries' | undefined;
  /** The name of the class of its validity, if it has one. */
  readonly validity?: string | undefined;
  readonly absent?: 'undefined' | 'null' | 'NaN' | undefined;
}

/** A kernel also runs on batches that lack a validity which it expects, or have narrower arrays. */
export interface BatchForm {
  readonly columns: readonly ColumnForm[];
  /** Where they are given, each element is a plain object. Otherwise there is one column. */
  readonly fields?: readonly string[] | undefined;
}

/** A lambda, or none for a plain conversion, whose result must fit `to` as a value entering such a stream must. */
export interface Mapping {
  readonly fn?: AnyFunction;
  readonly to: ElementKind;
  /** Set where `fn` is a reducer: it is then called with this value first and the element second. */
  readonly seed?: number | bigint;
}

export type KernelStage =
  | ({ readonly type: 'map' } & Mapping)
  /** Keeps the elements for which the truthiness of `fn` equals `keep`. */
  | { readonly type: 'filter'; readonly fn: AnyFunction; readonly keep: boolean }
  /** Refuses the block if `fn` is falsy for any element that gets this far. */
  | { readonly type: 'require'; readonly fn: AnyFunction }
  /** Maps each element to the index of its bin, or drops it. The edges are evenly spaced, to well within a bin. */
  | {
      readonly type: 'bin';
      readonly edges: Float64Array;
      /** Refuses the block if an element rounds to an edge, since it could then lie on either side. */
      readonly refusesEdges: boolean;
    };

/** Something that is worked out for each element that passes the last stage. The element is number 0, and these follow. */
export interface KernelValue {
  /** It is applied to the value numbered `of`. Without it, that value is taken as it is. */
  readonly fn?: AnyFunction | undefined;
  readonly of: number;
  /** The number of the test that must hold for this to be worked out, or -1. */
  readonly guard: number;
  /**
   * A `test` takes the truthiness, and `counted` whether the value is neither missing nor false. A `number` may be a
   * bigint or missing, and a boolean counts as 0 or 1. A `comparable` is a primitive or a date, and so is a `key`,
   * but the sign of its zero does not matter. A `mapKey` is a `key` that is no date.
   * For an `operand`, `fn` is a comparator, and the value is the key that it subtracts, or NaN if it has no such key.
   */
  readonly as: NumericKind | 'test' | 'counted' | 'number' | 'comparable' | 'key' | 'mapKey' | 'value' | 'operand';
}

export type TotalField = 'count' | 'missing' | 'sum' | 'products' | 'min' | 'max' | '&' | '|' | '^';

/** A total over the elements that pass `guard` and in which none of `needs` is missing. `missing` counts the others. */
export interface TotalRequest {
  readonly field: TotalField;
  readonly values: readonly number[];
  readonly guard?: number;
  readonly needs?: readonly number[];
}

/** What a kernel does with the elements that pass its last stage. */
export interface KernelOutput {
  readonly values?: readonly KernelValue[];
  /** It keeps these, if it can keep them all. */
  readonly totals?: readonly TotalRequest[] | undefined;
  /** Otherwise it writes each of these values to a column, compacted and in order. */
  readonly columns?: readonly number[];
  /** It is called with each element, and may store into shared arrays. A step that is accepted has made its stores. */
  readonly action?: AnyFunction;
}

export interface KernelRequest {
  /** The name of the source's typed array class, 'range', or its columns. Its values enter a stream of `kind`, checked. */
  readonly source: string | BatchForm;
  readonly kind: ElementKind;
  readonly stages: readonly KernelStage[];
  readonly output: KernelOutput;
}

/** Why a stage is not in a faster tier. An index equal to the number of stages means the output. */
export interface Setback {
  readonly stage: number;
  /** Quotes the expression at fault and says what to write instead. */
  readonly reason: string;
  /** That expression, where one is at fault. */
  readonly quote?: string;
}

export type Compilation<Kernel> =
  | { readonly tier: 'simd'; readonly kernel: Kernel }
  | { readonly tier: 'wasm'; readonly kernel: Kernel; readonly setback: Setback }
  | { readonly tier: 'js'; readonly setback: Setback };

/** The answer to a `TotalRequest`. Its value has no meaning if its count is 0. */
export interface Total {
  readonly count: number;
  /** Exact. A bigint for integers of any type; for doubles an extreme, or terms whose exact sum it is. */
  readonly value: number | bigint | readonly number[];
  /** Whether the values were bigints to JavaScript. */
  readonly areBigints: boolean;
}

/** The answers to a `TotalRequest` for the first `count` of some groups. */
export interface GroupTotals {
  readonly count: number;
  readonly ids: Int32Array;
  /** How many elements each total is of. None is 0. */
  readonly counts: Float64Array;
  /** One array of extremes, or arrays whose values for a group add up exactly to its sum. */
  readonly terms: readonly (Float64Array | BigInt64Array)[];
}

/** One value for each element of a batch. */
export interface KernelColumn {
  /** What a kernel gives is an Int32Array, BigInt64Array or Float64Array, except in the fields of objects. */
  readonly values: TypedArray | readonly unknown[];
  /** Where it is given, `values` are positions in it. */
  readonly dictionary?: ArrayLike<unknown> | undefined;
  /** Where it is given, an element with a 0 here has the value `absent`. */
  readonly validity?: Uint8Array | Int32Array | undefined;
  readonly absent?: unknown;
  readonly isDate?: boolean | undefined;
  /** Where it is given, the elements are objects, and `values` are positions among the rows that this gives. */
  readonly rows?: (() => KernelBatch) | undefined;
}

export interface KernelBatch {
  readonly length: number;
  readonly columns: readonly KernelColumn[];
  readonly fields?: readonly string[] | undefined;
}

/** A kernel bound to one source, on one thread. */
export interface KernelRun {
  /** The most elements that one `step` takes. */
  readonly blockLength: number;
  /**
   * Runs the elements from `start` up to `end` and gives how many reached the output. Gives -1, having changed
   * nothing, if it cannot vouch for JavaScript's answer (an error may be due); the JavaScript tier then takes them.
   */
  step(start: number, end: number): number;
  /**
   * Does the same for up to `MAX_RUN_LENGTH` elements, where the kernel keeps only totals and reads in place. Gives false,
   * having changed nothing, if they must be taken in steps.
   */
  runBlocks(start: number, end: number): boolean;
  /** What the last step gave, from index 0. The columns of a batch of rows may be passed on without a copy. */
  readonly columns: readonly KernelColumn[];
  /** The totals of the steps since this was last called. */
  takeTotals(): Total[];
  /** Gives back the scratch memory. */
  release(): void;
}

/** Undefined where WebAssembly memory cannot be had. */
export type BindKernel = (source: IntegerRange | TypedArray | KernelBatch) => KernelRun | undefined;
