import type { AnyFunction } from '@fanfold/lambdas/startup';
import { describeValue } from '@fanfold/workers/internal';
import type { KindName } from '../core/kind.ts';
import { settled } from '../core/results.ts';

export type Comparison = (a: unknown, b: unknown) => number;

/** NaN sorts last, and equal to itself. */
function compareNumbers(a: number, b: number): number {
  if (a < b) return -1;
  return a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function compareDoubles(a: number, b: number): number {
  return a === 0 && b === 0 ? compareNumbers(1 / a, 1 / b) : compareNumbers(a, b);
}

function familyOf(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (typeof value === 'string') return 'string';
  return Object.prototype.toString.call(value) === '[object Date]' ? 'date' : undefined;
}

function naturalOrder(op: string): Comparison {
  return (a, b) => {
    const family = familyOf(a);
    if (!family || family !== familyOf(b)) {
      throw new TypeError(
        `${op} cannot compare ${describeValue(a)} with ${describeValue(b)}. Only numbers, bigints, strings and dates have a ` +
          'natural order; pass a key function such as (x) => x?.price, which may give undefined, or a comparator.',
      );
    }
    return family === 'date' ? compareNumbers(Number(a), Number(b)) : compareNumbers(a as number, b as number);
  };
}

/** The order that `op` uses: the user's comparator, or the natural order of `kind`. */
export function comparisonOf(op: string, kind: KindName, comparator: AnyFunction | undefined): Comparison {
  if (!comparator) {
    if (kind === 'object') return naturalOrder(op);
    return (kind === 'double' ? compareDoubles : compareNumbers) as Comparison;
  }
  return (a, b) => {
    const order = comparator(a, b);
    return typeof order === 'number' ? order : orderAsNumber(order, op);
  };
}

/** What a comparator's result means, where it is no number. */
export function orderAsNumber(order: unknown, op: string): number {
  if (typeof order === 'bigint') return Number(order);
  throw new TypeError(
    `${op}'s comparator gave ${describeValue(settled(order, op))}. Return a number: negative if a comes first, as in a - b.`,
  );
}
