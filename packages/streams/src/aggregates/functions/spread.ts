// Variance and its kin, from exact sums and sums of products.

import { type Dyadic, exactly, minus, nearest, squareRoot, times } from '../../core/dyadic.ts';
import { PRODUCTS, type Products } from '../states/products.ts';
import { SUM, type Sums } from '../states/sums.ts';
import { defineAggregate, type StateRequest } from './function.ts';

/** The line that fits some pairs best, by least squares. */
export interface Regression {
  /** How much `y` rises for each unit of `x`. */
  readonly slope: number;
  /** The line's `y` where `x` is 0. */
  readonly intercept: number;
  /** The share of the variance of `y` that the line explains. Undefined where `y` is a constant. */
  readonly r2: number | undefined;
}

const sumOf = (x: number): StateRequest => ({ type: SUM, inputs: [x] });
const productsOf = (x: number, y: number): StateRequest => ({ type: PRODUCTS, inputs: [x, y] });
const areFinite = (id: number, ...states: Sums[]): boolean => states.every(({ sums }) => sums.nonFinite(id) === 0);

/** `n` times the sum of the products of the deviations from the means. */
function comoment(n: number, id: number, x: Sums, y: Sums, products: Products): Dyadic {
  const sumX = x.sums.exact(id);
  return minus(times(exactly(n), products.exact(id)), times(sumX, x === y ? sumX : y.sums.exact(id)));
}

export const variance = defineAggregate<[Sums, Products], { isPopulation: boolean; isRoot: boolean }>('variance', {
  isCounted: true,
  states: ([x]) => [sumOf(x), productsOf(x, x)],
  result([x, squares], id, n, { settings: { isPopulation, isRoot } }) {
    const freedom = isPopulation ? n : n - 1;
    if (freedom < 1) return undefined;
    if (!areFinite(id, x)) return Number.NaN;
    return (isRoot ? squareRoot : nearest)(comoment(n, id, x, x, squares), times(exactly(n), exactly(freedom)));
  },
});

export const covariance = defineAggregate<[Sums, Sums, Products]>('covariance', {
  isCounted: true,
  states: ([x, y]) => [sumOf(x), sumOf(y), productsOf(x, y)],
  result([x, y, products], id, n) {
    if (n < 2) return undefined;
    return areFinite(id, x, y)
      ? nearest(comoment(n, id, x, y, products), times(exactly(n), exactly(n - 1)))
      : Number.NaN;
  },
});

type Pairs = [x: Sums, y: Sums, xy: Products, xx: Products, yy: Products];

function pairStates([x, y]: readonly number[]): StateRequest[] {
  return [sumOf(x), sumOf(y), productsOf(x, y), productsOf(x, x), productsOf(y, y)];
}

function comoments([x, y, xy, xx, yy]: Pairs, id: number, n: number): Dyadic[] {
  return [comoment(n, id, x, y, xy), comoment(n, id, x, x, xx), comoment(n, id, y, y, yy)];
}

export const correlation = defineAggregate<Pairs>('correlation', {
  isCounted: true,
  states: pairStates,
  result(states, id, n) {
    if (n < 2) return undefined;
    if (!areFinite(id, states[0], states[1])) return Number.NaN;
    const [xy, xx, yy] = comoments(states, id, n);
    if (xx.mantissa === 0n || yy.mantissa === 0n) return undefined;
    return squareRoot(times(xy, xy), times(xx, yy)) * (xy.mantissa < 0n ? -1 : 1);
  },
});

export const regression = defineAggregate<Pairs>('regression', {
  isCounted: true,
  givesObjects: true,
  states: pairStates,
  result(states, id, n): Regression | undefined {
    const [x, y] = states;
    if (n < 2) return undefined;
    if (!areFinite(id, x, y)) return { slope: Number.NaN, intercept: Number.NaN, r2: Number.NaN };
    const [xy, xx, yy] = comoments(states, id, n);
    if (xx.mantissa === 0n) return undefined;
    return {
      slope: nearest(xy, xx),
      intercept: nearest(minus(times(y.sums.exact(id), xx), times(x.sums.exact(id), xy)), times(exactly(n), xx)),
      r2: yy.mantissa === 0n ? undefined : nearest(times(xy, xy), times(xx, yy)),
    };
  },
});
