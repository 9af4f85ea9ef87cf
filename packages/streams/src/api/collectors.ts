import type { NumericKind } from '@fanfold/kernel';
import type { AnyFunction } from '@fanfold/lambdas/startup';
import {
  badArgument,
  checkFunction,
  checkOptionalFunction,
  checkString,
  limitArguments,
} from '@fanfold/workers/internal';
import { count, fold } from '../aggregates/functions/index.ts';
import type {
  DoubleSummaryStatistics,
  IntSummaryStatistics,
  LongSummaryStatistics,
} from '../aggregates/functions/summary.ts';
import { COLLECTION, CUSTOM, JOINING, LIST, MAP_VALUE, REDUCING } from '../aggregates/states/containers.ts';
import type { Argument, CollectorSpec } from '../core/collector-spec.ts';
import { complete } from '../core/fiber.ts';
import { type SortSpec, sortOrderOf } from '../order/sort-order.ts';
import { TOTALS } from '../terminals/totals.ts';
import { COLLECTORS } from './arities.ts';
import { type Collector, collectorOf, specIn } from './collector.ts';
import { type Comparator, extremeBy, type KeyFunction, sortSpecOf } from './ordering.ts';

type Tallying<Value, Result> = <T>(mapper: (element: T) => Value) => Collector<T, Result>;

const ELEMENT: Argument = { as: 'value' };

const list = (op: string): CollectorSpec => fold(op, [ELEMENT], { type: LIST });
const set = (op: string): CollectorSpec => ({ op, type: 'grouping', key: { as: 'mapKey' }, into: 'set' });
const then = (child: CollectorSpec, fn: AnyFunction): CollectorSpec => ({
  op: child.op,
  type: 'finishing',
  fn,
  children: [child],
});
const downstreamOf = (op: string, downstream: unknown): CollectorSpec =>
  downstream === undefined ? list(op) : specIn(op, 'downstream', downstream);

function tally<Value, Result>(
  op: string,
  kind: NumericKind,
  total: 'sum' | 'average' | 'summaryStatistics',
): Tallying<Value, Result> {
  return (mapper) => collectorOf(TOTALS[total](op, [{ fn: checkFunction(op, 'mapper', mapper), as: kind }], kind));
}

/** A finisher that sorts, and for a set keeps the first of the elements that compare as equal. */
function sorter(spec: SortSpec, isSet: boolean): AnyFunction {
  const { entryOf, compare, sort, elementsOf } = sortOrderOf(spec, 'object');
  return (elements: Iterable<unknown>) => {
    const sorted = Array.from(elements, entryOf);
    complete(sort(sorted));
    return elementsOf(isSet ? sorted.filter((entry, at) => at === 0 || compare(sorted[at - 1], entry) < 0) : sorted);
  };
}

interface Sorting {
  <T>(comparator?: Comparator<T>): Collector<T, T[]>;
  <T>(key: KeyFunction<T>): Collector<T, T[]>;
}

interface Choosing {
  <T>(comparator?: Comparator<T>): Collector<T, T | undefined>;
  <T>(key: KeyFunction<T>): Collector<T, T | undefined>;
}

function sortedBy(op: string, isSet: boolean): Sorting {
  return <T>(order?: unknown) =>
    collectorOf<T, T[]>(then(isSet ? set(op) : list(op), sorter(sortSpecOf(op, order), isSet)));
}

function bestBy(op: string, direction: -1 | 1): Choosing {
  return <T>(order?: unknown) => collectorOf<T, T | undefined>(extremeBy(op, direction, order));
}

/** `combinerReturns` says that the combiner's result takes the place of its first argument. */
export function customCollector(
  op: string,
  [supplier, accumulator, combiner]: AnyFunction[],
  combinerReturns: boolean,
): CollectorSpec {
  const lambdas = [checkFunction(op, 'supplier', supplier), checkFunction(op, 'accumulator', accumulator)];
  const local = [checkFunction(op, 'combiner', combiner)];
  return fold(op, [ELEMENT], { type: CUSTOM, settings: combinerReturns }, { lambdas, local });
}

function groupingBy<T, Key>(classifier: (element: T) => Key): Collector<T, Map<Key, T[]>>;
function groupingBy<T, Key, R>(classifier: (element: T) => Key, downstream: Collector<T, R>): Collector<T, Map<Key, R>>;
function groupingBy(classifier: AnyFunction, downstream?: unknown): Collector<unknown, unknown> {
  const op = 'groupingBy';
  const key: Argument = { fn: checkFunction(op, 'classifier', classifier), as: 'mapKey' };
  return collectorOf({ op, type: 'grouping', key, child: downstreamOf(op, downstream), into: 'map' });
}

function partitioningBy<T>(predicate: (element: T) => unknown): Collector<T, Map<boolean, T[]>>;
function partitioningBy<T, R>(
  predicate: (element: T) => unknown,
  downstream: Collector<T, R>,
): Collector<T, Map<boolean, R>>;
function partitioningBy(predicate: AnyFunction, downstream?: unknown): Collector<unknown, unknown> {
  const op = 'partitioningBy';
  const key: Argument = { fn: checkFunction(op, 'predicate', predicate), as: 'test' };
  return collectorOf({ op, type: 'grouping', key, child: downstreamOf(op, downstream), into: 'sides' });
}

function reducingBy<T>(operator: (acc: T, element: T) => T): Collector<T, T | undefined>;
function reducingBy<T>(identity: T, operator: (acc: T, element: T) => T): Collector<T, T>;
function reducingBy<T, U>(identity: U, mapper: (element: T) => U, operator: (acc: U, value: U) => U): Collector<T, U>;
function reducingBy(...args: unknown[]): Collector<unknown, unknown> {
  const op = 'reducing';
  const fn = args.length > 2 ? checkFunction(op, 'mapper', args[1] as AnyFunction) : undefined;
  const operator = checkFunction(op, 'operator', args[Math.min(args.length, 3) - 1] as AnyFunction);
  const local = args.length > 1 ? [operator, args[0]] : [operator];
  return collectorOf(fold(op, [{ fn, as: 'value' }], { type: REDUCING }, { local }));
}

function of<T, A>(
  supplier: () => A,
  accumulator: (container: A, element: T) => unknown,
  combiner: (left: A, right: A) => unknown,
): Collector<T, A>;
function of<T, A, R>(
  supplier: () => A,
  accumulator: (container: A, element: T) => unknown,
  combiner: (left: A, right: A) => unknown,
  finisher: (container: A) => R,
): Collector<T, R>;
function of(
  supplier: AnyFunction,
  accumulator: AnyFunction,
  combiner: AnyFunction,
  finisher?: AnyFunction,
): Collector<unknown, unknown> {
  const op = 'Collectors.of';
  const spec = customCollector(op, [supplier, accumulator, combiner], true);
  return collectorOf(finisher === undefined ? spec : then(spec, checkFunction(op, 'finisher', finisher)));
}

function frozen<Members extends object>(members: Members): Readonly<Members> {
  return Object.freeze(limitArguments(members, COLLECTORS, { isDetachable: true }));
}

/** A finisher that moves the entries of `toMap` into the map that the user supplies. */
function intoMap(supplier: AnyFunction): AnyFunction {
  return (entries: Map<unknown, unknown>) => {
    const map = supplier();
    if (typeof map?.set !== 'function' || map.size > 0)
      throw badArgument('toMap', "supplier's result", 'an empty Map', map);
    for (const [key, value] of entries) map.set(key, value);
    return map;
  };
}

/**
 * The collectors for `collect()`. They nest.
 * @example await stream.collect(Collectors.groupingBy((x) => x % 10, Collectors.counting()));
 */
export const Collectors = frozen({
  /** An array of the elements, in encounter order. */
  toList: <T>(): Collector<T, T[]> => collectorOf(list('toList')),
  /** A `Set` of the elements, in the order first seen. */
  toSet: <T>(): Collector<T, Set<T>> => collectorOf(set('toSet')),
  /** A repeated key is an error, unless `merge` says what to keep. `supplier` makes the empty map to fill. */
  toMap<T, Key, Value>(
    keyOf: (element: T) => Key,
    valueFor: (element: T) => Value,
    merge?: (held: Value, value: Value) => Value,
    supplier?: () => Map<Key, Value>,
  ): Collector<T, Map<Key, Value>> {
    const op = 'toMap';
    const key: Argument = { fn: checkFunction(op, 'keyOf', keyOf), as: 'mapKey' };
    const value: Argument = { fn: checkFunction(op, 'valueFor', valueFor), as: 'value' };
    const local = [checkOptionalFunction(op, 'merge', merge)];
    const child = fold(op, merge ? [value] : [value, { ...key, isShared: true }], { type: MAP_VALUE }, { local });
    const spec: CollectorSpec = { op, type: 'grouping', key, child, into: 'map' };
    return collectorOf(supplier === undefined ? spec : then(spec, intoMap(checkFunction(op, 'supplier', supplier))));
  },
  /** Fills anything that has `add` or `push`. */
  toCollection: <T, C extends { add(element: T): unknown } | { push(element: T): unknown }>(
    supplier: () => C,
  ): Collector<T, C> =>
    collectorOf(
      fold(
        'toCollection',
        [ELEMENT],
        { type: COLLECTION },
        { local: [checkFunction('toCollection', 'supplier', supplier)] },
      ),
    ),
  /** A sorted array, with only the first of the elements that tie. */
  toSortedSet: sortedBy('toSortedSet', true),
  /** A sorted array of all the elements. */
  toSortedBag: sortedBy('toSortedBag', false),

  /** Gives `downstream` what `mapper` makes of each element. */
  mapping<T, U, R>(mapper: (element: T) => U, downstream: Collector<U, R>): Collector<T, R> {
    const arg: Argument = { fn: checkFunction('mapping', 'mapper', mapper), as: 'value' };
    return collectorOf({ op: 'mapping', type: 'mapping', arg, child: specIn('mapping', 'downstream', downstream) });
  },
  /** Gives `downstream` only the elements that pass. In a group, that keeps the group even if none does. */
  filtering<T, R>(predicate: (element: T) => unknown, downstream: Collector<T, R>): Collector<T, R> {
    const arg: Argument = { fn: checkFunction('filtering', 'predicate', predicate), as: 'test' };
    return collectorOf({
      op: 'filtering',
      type: 'filtering',
      arg,
      child: specIn('filtering', 'downstream', downstream),
    });
  },
  /** Passes the result of `downstream` through `finisher`. */
  collectingAndThen<T, R, U>(downstream: Collector<T, R>, finisher: (result: R) => U): Collector<T, U> {
    const op = 'collectingAndThen';
    return collectorOf(then(specIn(op, 'downstream', downstream), checkFunction(op, 'finisher', finisher)));
  },
  /** Gives every element to both collectors, and merges their results. */
  teeing<T, A, B, R>(first: Collector<T, A>, second: Collector<T, B>, merger: (a: A, b: B) => R): Collector<T, R> {
    const children = [specIn('teeing', 'first', first), specIn('teeing', 'second', second)];
    return collectorOf({ op: 'teeing', type: 'finishing', fn: checkFunction('teeing', 'merger', merger), children });
  },
  /** A `Map` with its keys in the order first seen. The default downstream is `toList()`. */
  groupingBy,
  /** A `Map` that has both `false` and `true`. The default downstream is `toList()`. */
  partitioningBy,

  /** The number of elements. */
  counting: <T>(): Collector<T, number> => collectorOf(count('counting', [])),
  /** By a key function or a comparator. Missing keys are passed over, and of elements that tie the first wins. */
  minBy: bestBy('minBy', -1),
  /** By a key function or a comparator. Missing keys are passed over, and of elements that tie the first wins. */
  maxBy: bestBy('maxBy', 1),
  /** The left fold. */
  reducing: reducingBy,
  /** The elements as text, with `delimiter` between them and `prefix` and `suffix` around the whole. */
  joining<T>(delimiter = '', prefix = '', suffix = ''): Collector<T, string> {
    for (const [name, text] of Object.entries({ delimiter, prefix, suffix })) checkString('joining', name, text);
    return collectorOf(fold('joining', [ELEMENT], { type: JOINING, settings: [delimiter, prefix, suffix] }));
  },
  /** The exact sum of 32-bit integers. */
  summingInt: tally<number, number>('summingInt', 'int', 'sum'),
  /** The exact sum of 64-bit integers, as a bigint. */
  summingLong: tally<bigint | number, bigint>('summingLong', 'long', 'sum'),
  /** The exact sum, rounded once. NaN makes it NaN: `Aggregators.sum` passes over missing values. */
  summingDouble: tally<number, number>('summingDouble', 'double', 'sum'),
  /** The mean of 32-bit integers, or `undefined` for none. */
  averagingInt: tally<number, number | undefined>('averagingInt', 'int', 'average'),
  /** The mean of 64-bit integers, or `undefined` for none. */
  averagingLong: tally<bigint | number, number | undefined>('averagingLong', 'long', 'average'),
  /** The mean, or `undefined` for none. NaN makes it NaN: `Aggregators.average` passes over missing values. */
  averagingDouble: tally<number, number | undefined>('averagingDouble', 'double', 'average'),
  /** The count, sum, extremes and average of 32-bit integers. */
  summarizingInt: tally<number, IntSummaryStatistics>('summarizingInt', 'int', 'summaryStatistics'),
  /** The count, sum, extremes and average of 64-bit integers. */
  summarizingLong: tally<bigint | number, LongSummaryStatistics>('summarizingLong', 'long', 'summaryStatistics'),
  /** The count, sum, extremes and average of numbers. */
  summarizingDouble: tally<number, DoubleSummaryStatistics>('summarizingDouble', 'double', 'summaryStatistics'),

  /** A collector of your own. `combiner` returns the merged container, or changes `left` and returns nothing. */
  of,
});
