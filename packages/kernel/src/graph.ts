// The compiler's intermediate form: a graph of operations without branches. `read/` makes it from lambdas, `ranges/`
// bounds each node's value, and `lower/` turns it into WebAssembly.
/** A node's position in its graph. */
export type Id = number;

/** A `real` is a double and rounds as one. An `integer` is exact at any size. Neither says how it is stored. */
export type Type = 'real' | 'integer' | 'boolean';

export type Numeric = number | bigint;

export type Op =
  | 'constant'
  | 'parameter'
  /** Whether the lane holds an element. */
  | 'live'
  /** The element of a range. */
  | 'position'
  /** The value of an input at the element's own position. */
  | 'column'
  /** The value of an input at an index. Its arguments are the index and the input's length. */
  | 'lookup'
  /** A variable that a loop changes. After the loop it has the value that it had as the last pass began. */
  | 'carried'
  | 'select'
  | 'add'
  | 'sub'
  | 'mul'
  /** Truncates on integers. */
  | 'div'
  | 'rem'
  | 'neg'
  | 'abs'
  | 'min'
  | 'max'
  | 'floor'
  | 'ceil'
  | 'trunc'
  | 'round'
  | 'sqrt'
  | 'fround'
  /** The engine's own `Math` function of this `name`. */
  | 'call'
  /** The 64 bits of a real, as a signed integer. */
  | 'bits'
  | 'and'
  | 'or'
  | 'xor'
  | 'shl'
  | 'shr'
  | 'clz'
  | 'toReal'
  /** The integer within `bounds` that has the same low bits as the truncated argument. */
  | 'wrap'
  /** The argument as an integer. The block is refused unless it is one, and within `bounds`. */
  | 'narrow'
  | 'lt'
  | 'le'
  | 'eq'
  | 'truthy'
  | 'not'
  | 'both'
  | 'either';

export interface Bounds {
  readonly lo: bigint;
  readonly hi: bigint;
}

/** Every node has a value in every lane. It means something only where `when` holds. */
export interface Node {
  readonly op: Op;
  readonly type: Type;
  readonly args: readonly Id[];
  readonly when: Id;
  readonly value?: Numeric | boolean;
  /** Of a parameter or an input. */
  readonly index?: number;
  readonly bounds?: Bounds;
  readonly name?: string;
}

export interface Carry {
  readonly node: Id;
  readonly first: Id;
  readonly next: Id;
}

export interface Loop {
  readonly type: 'loop';
  readonly carries: readonly Carry[];
  readonly effects: readonly Effect[];
  /** Whether another pass follows. */
  readonly repeats: Id;
}

/** A filter. Nothing after it matters where `when` is false. */
export interface EarlyExit {
  readonly type: 'exit';
  readonly when: Id;
  /** The first of the nodes that come after it. */
  readonly firstNode: Id;
}

/** What has to happen even if no result depends on it. */
export type Effect =
  | { readonly type: 'refuse'; readonly when: Id }
  /** A node whose assumed range must be checked at run time. */
  | { readonly type: 'check'; readonly node: Id }
  /** The column `node` has an `EntryType` for each element. Those that are unknown where `when` holds become wanted. */
  | { readonly type: 'demand'; readonly node: Id; readonly when: Id }
  | Loop
  | EarlyExit;

/** A fold of one node over the elements that are kept. */
export interface Reduction {
  readonly field: 'sum' | 'extremes' | '&' | '|' | '^';
  readonly node: Id;
}

export interface OutputColumn {
  readonly node: Id;
  readonly array: string;
  /** Lets doubles be written as 32-bit integers where their range allows, even if a zero then loses its sign. */
  readonly narrows?: 'exactly' | 'unsigned zero';
}

export interface Input {
  /** The name of its typed array class. */
  readonly array: string;
  /** An input is `unused` where a lambda reads a field only to pass it on. */
  readonly access: 'column' | 'lookup' | 'unused';
}

/** A pipeline as branch-free data flow. Captured values are not part of it, so it can be cached. */
export interface Graph {
  readonly nodes: readonly Node[];
  readonly effects: readonly Effect[];
  readonly inputs: readonly Input[];
  /** Whether an element reaches the output. */
  readonly kept: Id;
  readonly reductions: readonly Reduction[];
  readonly columns: readonly OutputColumn[];
}

/** Whether a reduction is a sum of doubles. */
export const isRealSum = ({ nodes }: Graph, { field, node }: Reduction): boolean =>
  field === 'sum' && nodes[node].type === 'real';

export const sumsReals = (graph: Graph): boolean => graph.reductions.some((one) => isRealSum(graph, one));

export const signed = (bits: number): Bounds => ({ lo: -(1n << BigInt(bits - 1)), hi: (1n << BigInt(bits - 1)) - 1n });
export const unsigned = (bits: number): Bounds => ({ lo: 0n, hi: (1n << BigInt(bits)) - 1n });

export const INT32 = signed(32);
export const UINT32 = unsigned(32);
export const INT64 = signed(64);
export const UINT64 = unsigned(64);
export const SAFE: Bounds = { lo: 1n - 2n ** 53n, hi: 2n ** 53n - 1n };

/** The element size of each typed array class, and the bounds of those that hold integers. */
export const ARRAYS: Readonly<Record<string, { readonly bytes: number; readonly bounds?: Bounds }>> = {
  Int8Array: { bytes: 1, bounds: signed(8) },
  Uint8Array: { bytes: 1, bounds: unsigned(8) },
  Uint8ClampedArray: { bytes: 1, bounds: unsigned(8) },
  Int16Array: { bytes: 2, bounds: signed(16) },
  Uint16Array: { bytes: 2, bounds: unsigned(16) },
  Int32Array: { bytes: 4, bounds: INT32 },
  Uint32Array: { bytes: 4, bounds: UINT32 },
  BigInt64Array: { bytes: 8, bounds: INT64 },
  BigUint64Array: { bytes: 8, bounds: UINT64 },
  Float32Array: { bytes: 4 },
  Float64Array: { bytes: 8 },
};

export const bitLength = (value: bigint): number => (value === 0n ? 0 : value.toString(2).length);
