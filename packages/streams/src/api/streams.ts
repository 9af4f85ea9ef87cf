// The public stream classes. Each has methods that give the others, so they share a file.

import type { SummaryStatistics } from '../aggregates/functions/summary.ts';
import { kindOf } from '../core/pipeline.ts';
import { foreseenFields } from '../execute/caching.ts';
import { evaluate, resolved } from '../execute/query.ts';
import type { HistogramOptions } from '../execute/statistics.ts';
import { columnsSource } from '../sources/from-columns.ts';
import { toColumns } from '../terminals/columns.ts';
import type { Histogram } from '../terminals/histogram.ts';
import { totals } from '../terminals/totals.ts';
import { BaseStream, type Flattenable } from './base-stream.ts';
import type { Arrays, ColumnsOf, RowOf } from './column-types.ts';
import { ended, endedAtExtreme, groupedBy, mapped, pipelineAt, sortedBy, staged } from './derive.ts';
import { endedAtHistogram, endedAtMedian, endedAtQuantiles } from './distributions.ts';
import { end } from './ending.ts';
import { type CollectorsOf, type Group, groupingOf, type KeysOf } from './grouping.ts';
import { type Comparator, type KeyFunction, sortingOf } from './ordering.ts';
import { concat, from, generate, type IterateSteps, iterate, type Numbers, range, streamOver } from './sources.ts';
import { isPopulationIn, type VarianceOptions } from './statistic-options.ts';
import { defineStreamClass } from './stream-classes.ts';

const UNBOXING = { int: 'mapToInt', long: 'mapToLong', double: 'mapToDouble' };

/** The methods of all four streams that give a stream of another class. */
export abstract class ConvertibleStream<T, Batch> extends BaseStream<T, Batch> {
  /** Replaces each element by a 32-bit integer. A result that is none makes the terminal reject. */
  mapToInt(mapper: (element: T) => number): RemoteIntStream {
    return mapped(this, 'mapToInt', mapper, 'int');
  }

  /** Replaces each element by a 64-bit integer, given as a bigint or a safe integer. */
  mapToLong(mapper: (element: T) => bigint | number): RemoteLongStream {
    return mapped(this, 'mapToLong', mapper, 'long');
  }

  /** Replaces each element by a number. */
  mapToDouble(mapper: (element: T) => number): RemoteDoubleStream {
    return mapped(this, 'mapToDouble', mapper, 'double');
  }

  /** Replaces each element by a value of any type. */
  mapToObj<U>(mapper: (element: T) => U): RemoteStream<U> {
    return mapped(this, 'mapToObj', mapper, 'object');
  }

  /**
   * A lazy stream with one object for each group, in the order first seen: the keys, and then the results. Keys are
   * primitives or dates. They compare as in a `Map`, except that dates compare by time.
   * @example RemoteIntStream.range(0, 9).groupBy({ odd: (x) => x % 2 === 1 }, { total: Aggregators.sum() });
   */
  groupBy<Keys, Results = unknown>(
    keys: KeysOf<T, Keys>,
    results?: CollectorsOf<T, Results>,
  ): RemoteStream<Group<Keys, Results>> {
    return groupedBy(this, groupingOf(keys, results));
  }
}

/** What the Int, Long and Double streams have. `Input` is what may enter one, and `Total` is its statistics' sum. */
export abstract class NumericStream<T extends number | bigint, Batch, Input, Total> extends ConvertibleStream<
  T,
  Batch
> {
  /** Replaces each element by what `mapper` gives. That must fit this stream: for another type, use `mapTo...`. */
  map(mapper: (element: T) => Input): this {
    return mapped(this, 'map', mapper);
  }

  /** Replaces each element by those of a stream or an iterable, which is pulled lazily and then closed. */
  flatMap(mapper: (element: T) => Flattenable<Input>): this {
    return mapped(this, 'flatMap', mapper);
  }

  /** Replaces each element by those that `mapper` pushes. */
  mapMulti(mapper: (element: T, push: (value: Input) => void) => unknown): this {
    return mapped(this, 'mapMulti', mapper);
  }

  /** The same values as a `RemoteStream`, whose `map` may give any type. */
  boxed(): RemoteStream<T> {
    return staged(this, 'boxed', undefined, 'object');
  }

  /** In rising order, with `-0` before `0`, or in falling order for `true`. NaN comes last in both. */
  sorted(descending?: boolean): this;
  /** A stable sort by a key function or a comparator, which is slower. */
  sorted(comparator: Comparator<T> | undefined, descending?: boolean): this;
  sorted(key: KeyFunction<T>, descending?: boolean): this;
  sorted(order?: unknown, descending?: boolean): this {
    const sorting = sortingOf(order, descending);
    if (!sorting.fn) return sortedBy(this, sorting);
    const kind = kindOf(pipelineAt(this)) as keyof typeof UNBOXING;
    return mapped(sortedBy(this.boxed(), sorting), UNBOXING[kind], (element) => element, kind);
  }

  /** Never wraps: integer sums are exact, and a sum of doubles is rounded once. */
  sum(): Promise<T> {
    return ended(this, totals, { op: 'sum' });
  }

  /** The least element, by its value unless a key function or a comparator is given. */
  min(comparator?: Comparator<T>): Promise<T | undefined>;
  min(key: KeyFunction<T>): Promise<T | undefined>;
  min(order?: unknown): Promise<T | undefined> {
    return order === undefined ? ended(this, totals, { op: 'min' }) : endedAtExtreme(this, 'min', order);
  }

  /** The greatest element, by its value unless a key function or a comparator is given. */
  max(comparator?: Comparator<T>): Promise<T | undefined>;
  max(key: KeyFunction<T>): Promise<T | undefined>;
  max(order?: unknown): Promise<T | undefined> {
    return order === undefined ? ended(this, totals, { op: 'max' }) : endedAtExtreme(this, 'max', order);
  }

  /** The mean, from the exact sum. Undefined for an empty stream. */
  average(): Promise<number | undefined> {
    return ended(this, totals, { op: 'average' });
  }

  /** The count, sum, extremes and average, in one pass. */
  summaryStatistics(): Promise<SummaryStatistics<T, Total>> {
    return ended(this, totals, { op: 'summaryStatistics' });
  }

  /** The sample variance, unless `population` is set. Undefined with too few elements. */
  variance(options: VarianceOptions = {}): Promise<number | undefined> {
    return ended(this, totals, { op: 'variance', isPopulation: isPopulationIn('variance', options) });
  }

  /** The square root of `variance(options)`. */
  standardDeviation(options: VarianceOptions = {}): Promise<number | undefined> {
    return ended(this, totals, { op: 'standardDeviation', isPopulation: isPopulationIn('standardDeviation', options) });
  }

  /** The exact median. */
  median(): Promise<number | undefined> {
    return endedAtMedian(this);
  }

  /**
   * Exact quantiles, interpolated linearly between ranks and rounded once. Undefined for an empty stream.
   * @example const [p50, p99] = (await latencies.quantiles([0.5, 0.99])) ?? [];
   */
  quantiles(probabilities: readonly number[]): Promise<number[] | undefined> {
    return endedAtQuantiles(this, probabilities);
  }

  /** Counts the elements in equal bins. Those outside `min` and `max`, and NaN, are left out. */
  histogram(options: HistogramOptions): Promise<Histogram> {
    return endedAtHistogram(this, options);
  }
}

/**
 * A stream of 32-bit signed integers.
 * @example await RemoteIntStream.range(0, 3e6).filter((x) => x % 3 === 0).count(); // 1000000
 */
export class RemoteIntStream extends NumericStream<number, Int32Array, number, bigint> {
  /** Reads a typed array, an array, an iterable, or an async iterable of values or of typed arrays. */
  static from(values: Numbers<number>): RemoteIntStream {
    return from('int', values);
  }

  /** A stream of the arguments. */
  static of(...values: number[]): RemoteIntStream {
    return from('int', values);
  }

  /** A stream with no elements. */
  static empty(): RemoteIntStream {
    return from('int', []);
  }

  /** The elements of each stream in turn. */
  static concat(...streams: RemoteIntStream[]): RemoteIntStream;
  static concat(a: RemoteIntStream, b: RemoteIntStream): RemoteIntStream;
  static concat(...streams: unknown[]): RemoteIntStream {
    return concat('int', streams);
  }

  /** `seed`, `next(seed)` and so on: without end, or for as long as `hasNext` holds. */
  static iterate(seed: number, ...steps: IterateSteps<number, number>): RemoteIntStream {
    return iterate('int', seed, steps);
  }

  /** What `supplier` gives, without end. */
  static generate(supplier: () => number): RemoteIntStream {
    return generate('int', supplier);
  }

  /** The integers from `start` up to, but without, `end`. */
  static range(start: number, end: number): RemoteIntStream {
    return range('int', 'range', start, end);
  }

  /** The integers from `start` through `end`. */
  static rangeClosed(start: number, end: number): RemoteIntStream {
    return range('int', 'rangeClosed', start, end);
  }

  /** The same values as bigints. */
  asLongStream(): RemoteLongStream {
    return staged(this, 'asLongStream', undefined, 'long');
  }

  /** Each value as the nearest double, so that later stages may give fractions. */
  asDoubleStream(): RemoteDoubleStream {
    return staged(this, 'asDoubleStream', undefined, 'double');
  }
}

defineStreamClass('int', 'RemoteIntStream', RemoteIntStream);

/**
 * A stream of 64-bit signed integers, as bigints. Safe-integer numbers may enter it too.
 * @example await RemoteLongStream.rangeClosed(1n, 10n ** 6n).map((x) => x * x).sum(); // 333333833333500000n
 */
export class RemoteLongStream extends NumericStream<bigint, BigInt64Array, bigint | number, bigint> {
  /** Reads a typed array, an array, an iterable, or an async iterable of values or of typed arrays. */
  static from(values: Numbers<bigint | number>): RemoteLongStream {
    return from('long', values);
  }

  /** A stream of the arguments. */
  static of(...values: (bigint | number)[]): RemoteLongStream {
    return from('long', values);
  }

  /** A stream with no elements. */
  static empty(): RemoteLongStream {
    return from('long', []);
  }

  /** The elements of each stream in turn. */
  static concat(...streams: RemoteLongStream[]): RemoteLongStream;
  static concat(a: RemoteLongStream, b: RemoteLongStream): RemoteLongStream;
  static concat(...streams: unknown[]): RemoteLongStream {
    return concat('long', streams);
  }

  /** `seed`, `next(seed)` and so on: without end, or for as long as `hasNext` holds. */
  static iterate(seed: bigint | number, ...steps: IterateSteps<bigint, bigint | number>): RemoteLongStream {
    return iterate('long', seed, steps);
  }

  /** What `supplier` gives, without end. */
  static generate(supplier: () => bigint | number): RemoteLongStream {
    return generate('long', supplier);
  }

  /** The integers from `start` up to, but without, `end`. */
  static range(start: bigint | number, end: bigint | number): RemoteLongStream {
    return range('long', 'range', start, end);
  }

  /** The integers from `start` through `end`. */
  static rangeClosed(start: bigint | number, end: bigint | number): RemoteLongStream {
    return range('long', 'rangeClosed', start, end);
  }

  /** Each value as the nearest double, so that later stages may give fractions. */
  asDoubleStream(): RemoteDoubleStream {
    return staged(this, 'asDoubleStream', undefined, 'double');
  }
}

defineStreamClass('long', 'RemoteLongStream', RemoteLongStream);

/**
 * A stream of doubles.
 * @example await RemoteDoubleStream.from(prices).map((price) => price * 1.2).average();
 */
export class RemoteDoubleStream extends NumericStream<number, Float64Array, number, number> {
  /** Reads a typed array, an array, an iterable, or an async iterable of values or of typed arrays. */
  static from(values: Numbers<number>): RemoteDoubleStream {
    return from('double', values);
  }

  /** A stream of the arguments. */
  static of(...values: number[]): RemoteDoubleStream {
    return from('double', values);
  }

  /** A stream with no elements. */
  static empty(): RemoteDoubleStream {
    return from('double', []);
  }

  /** The elements of each stream in turn. */
  static concat(...streams: RemoteDoubleStream[]): RemoteDoubleStream;
  static concat(a: RemoteDoubleStream, b: RemoteDoubleStream): RemoteDoubleStream;
  static concat(...streams: unknown[]): RemoteDoubleStream {
    return concat('double', streams);
  }

  /** `seed`, `next(seed)` and so on: without end, or for as long as `hasNext` holds. */
  static iterate(seed: number, ...steps: IterateSteps<number, number>): RemoteDoubleStream {
    return iterate('double', seed, steps);
  }

  /** What `supplier` gives, without end. */
  static generate(supplier: () => number): RemoteDoubleStream {
    return generate('double', supplier);
  }
}

defineStreamClass('double', 'RemoteDoubleStream', RemoteDoubleStream);

/**
 * A stream of any values. Results hold the source's own objects, not copies.
 * @example await RemoteStream.from(orders).filter((order) => order.isPaid).mapToInt((order) => order.cents).sum();
 */
export class RemoteStream<T> extends ConvertibleStream<T, T[]> {
  /** Reads an array, an iterable or an async iterable. */
  static from<T>(values: Iterable<T> | AsyncIterable<T>): RemoteStream<T> {
    return from('object', values);
  }

  /**
   * Rows over arrays of equal length. Typed arrays are read in place, and ordinary ones are copied at once.
   * @example RemoteStream.fromColumns({ city: ['Oslo', 'Lima'], cents: Int32Array.of(250, 90) }).filter((r) => r.cents > 99);
   */
  static fromColumns<Columns extends Arrays<Columns>>(columns: Columns): RemoteStream<RowOf<Columns>> {
    return streamOver(columnsSource(columns));
  }

  /** A stream of the arguments. */
  static of<T>(...values: T[]): RemoteStream<T> {
    return from('object', values);
  }

  /** A stream with no elements. */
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

  /**
   * Replaces each element by what `mapper` gives.
   * @example await people.map((person) => ({ ...person, isAdult: person.age >= 18 })).toArray();
   */
  map<U>(mapper: (element: T) => U): RemoteStream<U> {
    return mapped(this, 'map', mapper);
  }

  /** Replaces each element by those of a stream or an iterable, which is pulled lazily and then closed. */
  flatMap<U>(mapper: (element: T) => Flattenable<U>): RemoteStream<U> {
    return mapped(this, 'flatMap', mapper);
  }

  /** As `flatMap`, into a stream of 32-bit integers. */
  flatMapToInt(mapper: (element: T) => Flattenable<number>): RemoteIntStream {
    return mapped(this, 'flatMapToInt', mapper, 'int');
  }

  /** As `flatMap`, into a stream of 64-bit integers. */
  flatMapToLong(mapper: (element: T) => Flattenable<bigint | number>): RemoteLongStream {
    return mapped(this, 'flatMapToLong', mapper, 'long');
  }

  /** As `flatMap`, into a stream of doubles. */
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
   * bigints within 64 bits, and otherwise an ordinary array. `fromColumns`, Arrow and arquero all take this form.
   * Arrow knows a gap only as `null`, so for it first `map` a field with missing cells to `row.field ?? null`.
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
