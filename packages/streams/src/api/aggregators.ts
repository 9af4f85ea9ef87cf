import type { AnyFunction } from '@fanfold/lambdas/startup';
import { checkFunction, checkOptionalFunction, checkWhole, limitArguments } from '@fanfold/workers/internal';
import { BY_COMPARATOR } from '../aggregates/coercions.ts';
import * as functions from '../aggregates/functions/index.ts';
import type { Argument, Coercion } from '../core/collector-spec.ts';
import { AGGREGATORS } from './arities.ts';
import { type Collector, collectorOf } from './collector.ts';
import { checkProbability, isPopulationIn, type VarianceOptions } from './statistic-options.ts';

type Missing = null | undefined;
type Measure = number | bigint | boolean | Missing;
type Comparable = number | bigint | string | boolean | Date | Missing;
/** What may be a key of `groupBy`. */
export type GroupKey = Comparable | symbol;
type SumOf<Value> = Value extends bigint ? bigint : Value extends Missing ? never : number;
type Present<Value> = Exclude<Value, Missing>;

/** An aggregator of one measure, which is the element itself unless `fn` is given. */
interface OfMeasure<Rest extends unknown[] = []> {
  <T>(fn: (element: T) => Measure, ...rest: Rest): Collector<T, number | undefined>;
  <T extends Measure>(fn?: undefined, ...rest: Rest): Collector<T, number | undefined>;
}

interface Picking<Allowed> {
  <T, Value extends Allowed>(fn: (element: T) => Value): Collector<T, Present<Value> | undefined>;
  <T extends Allowed>(): Collector<T, Present<T> | undefined>;
}

type OfPairs<Result> = <T>(x: (element: T) => Measure, y: (element: T) => Measure) => Collector<T, Result | undefined>;

interface Ranking {
  <T>(n: number, fn: (element: T) => Comparable): Collector<T, T[]>;
  <T extends Comparable>(n: number): Collector<T, Present<T>[]>;
}

interface Summing {
  <T, Value extends Measure>(fn: (element: T) => Value): Collector<T, SumOf<Value>>;
  <T extends Measure>(): Collector<T, SumOf<T>>;
}

interface CountingKeys {
  <T>(fn: (element: T) => GroupKey): Collector<T, number>;
  <T extends GroupKey>(): Collector<T, number>;
}

interface Quantile {
  <T>(fn: (element: T) => Measure, probability: number): Collector<T, number | undefined>;
  <T extends Measure>(fn: undefined, probability: number): Collector<T, number | undefined>;
  <T extends Measure>(probability: number): Collector<T, number | undefined>;
}

function optional(op: string, fn: unknown, as: Coercion): Argument {
  // With one argument a comparator gives NaN, which would pass for a missing value.
  if (as === 'comparable' && typeof fn === 'function' && fn.length > 1) {
    throw new TypeError(
      `${op} takes a function of one element, such as (x) => x.price. To compare two, ${BY_COMPARATOR}.`,
    );
  }
  return { fn: checkOptionalFunction(op, 'fn', fn as AnyFunction | undefined), as, isOptional: true, isShared: true };
}

function ofOne<Settings>(op: string, make: functions.CollectorMaker<Settings>, as: Coercion, settings: Settings) {
  return (fn?: unknown): never => collectorOf(make(op, [optional(op, fn, as)], settings)) as never;
}

function ofPairs<Result>(op: string, make: functions.CollectorMaker<void>, names = ['x', 'y']): OfPairs<Result> {
  return (x, y) =>
    collectorOf(
      make(
        op,
        [x, y].map((fn, at) => optional(op, checkFunction(op, names[at], fn), 'number')),
      ),
    );
}

function spread(op: string, isRoot: boolean): OfMeasure<[options?: VarianceOptions]> {
  return (fn?: unknown, options: VarianceOptions = {}) =>
    ofOne(op, functions.variance, 'number', { isPopulation: isPopulationIn(op, options), isRoot })(fn);
}

function ranking(op: string, sign: number): Ranking {
  return (n: number, fn?: unknown) => {
    const settings = { most: checkWhole(op, 'n', n, 0), sign };
    return collectorOf(functions.leaders(op, [optional(op, fn, 'comparable'), { as: 'value' }], settings)) as never;
  };
}

const members = {
  /** The number of elements, or of those for which `fn` gives neither a missing value nor `false`. */
  count<T>(fn?: (element: T) => unknown): Collector<T, number> {
    const [op, child] = ['count', functions.count('count', [])];
    return collectorOf(fn === undefined ? child : { op, type: 'filtering', arg: optional(op, fn, 'counted'), child });
  },
  /** The exact number of different values. They compare as the keys of `groupBy` do. */
  countDistinct: ((fn?: unknown) => {
    const op = 'countDistinct';
    return collectorOf({ op, type: 'grouping', key: optional(op, fn, 'key'), into: 'count' });
  }) as CountingKeys,

  /** The exact sum, rounded once; a bigint for bigints; 0 for nothing. Booleans count as 0 and 1. */
  sum: ofOne('sum', functions.sum, 'number', undefined) as Summing,
  /** The mean. Booleans count as 0 and 1, so the mean of a test is the share of elements that pass it. */
  average: ofOne('average', functions.average, 'number', undefined) as OfMeasure,
  /** The sum of each value times its weight, divided by the sum of the weights. */
  weightedAverage: ofPairs<number>('weightedAverage', functions.weightedAverage, ['fn', 'weight']),
  /** The least of some numbers, bigints, strings or dates. */
  min: ofOne('min', functions.extreme, 'comparable', -1) as Picking<Comparable>,
  /** The greatest of some numbers, bigints, strings or dates. */
  max: ofOne('max', functions.extreme, 'comparable', 1) as Picking<Comparable>,
  /** The first value in encounter order. */
  first: ofOne('first', functions.end, 'value', false) as Picking<unknown>,
  /** The last value in encounter order. */
  last: ofOne('last', functions.end, 'value', true) as Picking<unknown>,
  /** The sample variance, unless `population` is set. */
  variance: spread('variance', false),
  /** The square root of the variance. */
  standardDeviation: spread('standardDeviation', true),
  /** The exact median. */
  median: ofOne('median', functions.quantile, 'number', 0.5) as OfMeasure,
  /** The exact quantile for a probability from 0 to 1, interpolated linearly between ranks. */
  quantile: ((fn: unknown, probability?: unknown) => {
    const [measure, wanted] = typeof fn === 'number' && probability === undefined ? [undefined, fn] : [fn, probability];
    return ofOne(
      'quantile',
      functions.quantile,
      'number',
      checkProbability('quantile', 'probability', wanted),
    )(measure);
  }) as Quantile,
  /** The sample covariance of the complete pairs. */
  covariance: ofPairs<number>('covariance', functions.covariance),
  /** Pearson's correlation of the complete pairs. */
  correlation: ofPairs<number>('correlation', functions.correlation),
  /** The least-squares line of `y` on `x`, through the complete pairs. */
  regression: ofPairs<functions.Regression>('regression', functions.regression),
  /** Up to `n` elements with the greatest keys, greatest first. Of a tie, the earlier comes first. */
  topN: ranking('topN', 1),
  /** Up to `n` elements with the least keys, least first. Of a tie, the earlier comes first. */
  bottomN: ranking('bottomN', -1),
};

/**
 * Collectors for `aggregate()` and `groupBy()`, which mix freely with `Collectors`. They take numbers and bigints alike,
 * and pass over missing values: `undefined`, `null`, NaN and invalid dates. With too few values a result is `undefined`.
 * @example await RemoteStream.of(4, null, 2).aggregate({ n: Aggregators.count(), mean: Aggregators.average() }); // { n: 3, mean: 3 }
 */
export const Aggregators: Readonly<typeof members> = Object.freeze(
  limitArguments(members, AGGREGATORS, { isDetachable: true }),
);
