/** It makes a forgotten `await` a short error, and not a list of the methods of a promise that are no arrays. */
interface NotAPromise {
  readonly [Symbol.toStringTag]?: never;
}

export type Arrays<Columns> = NotAPromise & { readonly [Name in keyof Columns]: ArrayLike<unknown> & object };

export type RowOf<Columns> = {
  -readonly [Name in keyof Columns]: Columns[Name] extends ArrayLike<infer Cell> ? Cell : never;
} & {};

/** A field that may be missing gives a typed array too, if it never is. */
type ColumnOf<Cell> = [Cell] extends [number]
  ? Float64Array
  : [Cell] extends [bigint]
    ? BigInt64Array | bigint[]
    : Cell[] | (number extends Cell ? Float64Array : never) | (bigint extends Cell ? BigInt64Array : never);

export type ColumnsOf<Row> = { -readonly [Name in keyof Row]-?: ColumnOf<Row[Name]> } & {};
