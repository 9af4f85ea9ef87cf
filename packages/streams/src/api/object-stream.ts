import { foreseenFields } from '../execute/caching.ts';
import { evaluate, resolved } from '../execute/query.ts';
import { columnsSource } from '../sources/from-columns.ts';
import { toColumns } from '../terminals/columns.ts';
import { BaseStream, type Flattenable } from './base-stream.ts';
import { endedAtExtreme, mapped, pipelineAt, sortedBy } from './derive.ts';
import type { RemoteDoubleStream } from './double-stream.ts';
import { end } from './ending.ts';
import type { RemoteIntStream } from './int-stream.ts';
import type { RemoteLongStream } from './long-stream.ts';
import { type Comparator, type KeyFunction, sortingOf } from './ordering.ts';
import { concat, from, generate, type IterateSteps, iterate, streamOver } from './sources.ts';
import { defineStreamClass } from './stream-classes.ts';

type RowOf<Columns> = {
  -readonly [Name in keyof Columns]: Columns[Name] extends ArrayLike<infer Cell> ? Cell : never;
} & {};

/** A field that may be missing gives a typed array too, if it never is. */
type ColumnOf<Cell> = [Cell] extends [number]
  ? Float64Array
  : [Cell] extends [bigint]
    ? BigInt64Array | bigint[]
    : Cell[] | (number extends Cell ? Float64Array : never) | (bigint extends Cell ? BigInt64Array : never);

type ColumnsOf<Row> = { -readonly [Name in keyof Row]-?: ColumnOf<Row[Name]> } & {};

/**
 * A stream of any values. Results hold the source's own objects, not copies.
 * @example await RemoteStream.from(orders).filter((order) => order.isPaid).mapToInt((order) => order.cents).sum();
 */
export class RemoteStream<T> extends BaseStream<T, T[]> {
  /** Reads an array, an iterable or an async iterable. */
  static from<T>(values: Iterable<T> | AsyncIterable<T>): RemoteStream<T> {
    return from('object', values);
  }

  /**
   * Rows over arrays of equal length. Typed arrays are read in place, and ordinary ones are copied at once.
   * @example RemoteStream.fromColumns({ city: ['Oslo', 'Lima'], cents: Int32Array.of(250, 90) }).filter((r) => r.cents > 99);
   */
  static fromColumns<Columns extends { readonly [Name in keyof Columns]: ArrayLike<unknown> & object }>(
    columns: Columns,
  ): RemoteStream<RowOf<Columns>> {
    return streamOver(columnsSource(columns));
  }

  static of<T>(...values: T[]): RemoteStream<T> {
    return from('object', values);
  }

  static empty<T = never>(): RemoteStream<T> {
    return from('object', []);
  }

  /** The elements of each stream in turn. */
  static concat<Elements extends unknown[]>(
    ...streams: { [At in keyof Elements]: RemoteStream<Elements[At]> }
  ): RemoteStream<Elements[number]>;
  static concat<A, B = A>(a: RemoteStream<A>, b: RemoteStream<B>): RemoteStream<A | B>;
  static concat(...streams: unknown[]): RemoteStream<unknown> {
    return concat('object', streams);
  }

  /** `seed`, `next(seed)` and so on: without end, or for as long as `hasNext` holds. */
  static iterate<T>(seed: T, ...steps: IterateSteps<T>): RemoteStream<T> {
    return iterate('object', seed, steps);
  }

  /** What `supplier` gives, without end. */
  static generate<T>(supplier: () => T): RemoteStream<T> {
    return generate('object', supplier);
  }

  /** Keeps the elements for which `predicate` is truthy. */
  override filter<Kept extends T>(predicate: (element: T) => element is Kept): RemoteStream<Kept>;
  override filter(predicate: (element: T) => unknown): this;
  override filter(predicate: (element: T) => unknown): unknown {
    return super.filter(predicate);
  }

  map<U>(mapper: (element: T) => U): RemoteStream<U> {
    return mapped(this, 'map', mapper);
  }

  /** Replaces each element by those of a stream or an iterable, which is pulled lazily and then closed. */
  flatMap<U>(mapper: (element: T) => Flattenable<U>): RemoteStream<U> {
    return mapped(this, 'flatMap', mapper);
  }

  flatMapToInt(mapper: (element: T) => Flattenable<number>): RemoteIntStream {
    return mapped(this, 'flatMapToInt', mapper, 'int');
  }

  flatMapToLong(mapper: (element: T) => Flattenable<bigint | number>): RemoteLongStream {
    return mapped(this, 'flatMapToLong', mapper, 'long');
  }

  flatMapToDouble(mapper: (element: T) => Flattenable<number>): RemoteDoubleStream {
    return mapped(this, 'flatMapToDouble', mapper, 'double');
  }

  /** Replaces each element by those that `mapper` pushes. */
  mapMulti<U = T>(mapper: (element: T, push: (value: U) => void) => unknown): RemoteStream<U> {
    return mapped(this, 'mapMulti', mapper);
  }

  /**
   * A stable sort, by a key function or a comparator. Numbers, bigints, strings and dates need neither. Missing keys
   * come last in both directions.
   * @example RemoteStream.of({ age: 3 }, { age: 40 }).sorted((person) => person.age, true); // the oldest first
   */
  sorted(comparator?: Comparator<T>, descending?: boolean): this;
  sorted(key: KeyFunction<T>, descending?: boolean): this;
  sorted(descending: boolean): this;
  sorted(order?: unknown, descending?: boolean): this {
    return sortedBy(this, sortingOf(order, descending));
  }

  /** By a key function or a comparator. Missing keys are passed over, and of elements that tie the first wins. */
  min(comparator?: Comparator<T>): Promise<T | undefined>;
  min(key: KeyFunction<T>): Promise<T | undefined>;
  min(order?: unknown): Promise<T | undefined> {
    return endedAtExtreme(this, 'min', order);
  }

  /** By a key function or a comparator. Missing keys are passed over, and of elements that tie the first wins. */
  max(comparator?: Comparator<T>): Promise<T | undefined>;
  max(key: KeyFunction<T>): Promise<T | undefined>;
  max(order?: unknown): Promise<T | undefined> {
    return endedAtExtreme(this, 'max', order);
  }

  /**
   * An array for each field of the rows: a `Float64Array` where all are numbers, a `BigInt64Array` where all are
   * bigints within 64 bits, and otherwise an ordinary array.
   * @example const { cents } = await RemoteStream.of({ cents: 250 }, { cents: 90 }).toColumns();
   */
  toColumns<Row extends object>(this: RemoteStream<Row>): Promise<ColumnsOf<Row>> {
    const pipeline = pipelineAt(this);
    const terminalFor = (fields: readonly string[] = []) => toColumns({ op: 'toColumns', kind: 'object', fields });
    return end(pipeline, terminalFor(), function* (run) {
      const stageChain = yield* resolved(pipeline, run);
      return yield* evaluate(stageChain, terminalFor(foreseenFields(stageChain)), run);
    });
  }
}

defineStreamClass('object', 'RemoteStream', RemoteStream);
