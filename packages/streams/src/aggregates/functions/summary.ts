import type { NumericKind } from '@fanfold/kernel';
import { wholePart } from '../../core/dyadic.ts';
import { EXTREME, type Extremes } from '../states/extremes.ts';
import { SUM, type Sums } from '../states/sums.ts';
import { defineAggregate } from './function.ts';
import { meanOf } from './totals.ts';

/** What `summaryStatistics()` gives. The extremes and the average of no elements are undefined. */
export interface SummaryStatistics<Element, Sum> {
  /** The number of elements. */
  readonly count: number;
  /** Their exact sum: a bigint for integers, and rounded once for doubles. */
  readonly sum: Sum;
  /** The least element. */
  readonly min: Element | undefined;
  /** The greatest element. */
  readonly max: Element | undefined;
  /** The mean. */
  readonly average: number | undefined;
  /** The same fields, with bigints as decimal strings so that no digit is lost. */
  toJSON(): Record<'count' | 'sum' | 'min' | 'max' | 'average', number | string | undefined>;
  /** The five fields on one line. */
  toString(): string;
}

/** The statistics of 32-bit integers, whose sum is a bigint. */
export type IntSummaryStatistics = SummaryStatistics<number, bigint>;
/** The statistics of 64-bit integers. */
export type LongSummaryStatistics = SummaryStatistics<bigint, bigint>;
/** The statistics of doubles. */
export type DoubleSummaryStatistics = SummaryStatistics<number, number>;

// Not enumerable, so that statistics compare and spread as their five fields.
const methods: PropertyDescriptorMap = {
  toJSON: {
    value(this: object): object {
      const fields = Object.entries(this);
      return Object.fromEntries(fields.map(([name, value]) => [name, typeof value === 'bigint' ? `${value}` : value]));
    },
  },
  toString: {
    value(this: object): string {
      const fields = Object.entries(this).map(([name, value]) => `${name}=${value}`);
      return `SummaryStatistics{${fields.join(', ')}}`;
    },
  },
};

export const summary = defineAggregate<[Sums, Extremes, Extremes], NumericKind>('summary', {
  isCounted: true,
  givesObjects: true,
  states: ([x]) => [
    { type: SUM, inputs: [x] },
    { type: EXTREME, inputs: [x], settings: -1 },
    { type: EXTREME, inputs: [x], settings: 1 },
  ],
  result([state, least, greatest], id, count, { op, settings: kind }) {
    const sum = kind === 'double' ? state.sums.rounded(id) : wholePart(state.sums.exact(id));
    const [min, max, average] = [least.get(id, op), greatest.get(id, op), meanOf(state, id, count)];
    return Object.defineProperties({ count, sum, min, max, average }, methods);
  },
});
