import { type Bounds, bitLength, type Op } from '../graph.ts';
import { between, fits, greatest, least, type Range } from './range.ts';

type Integers = Range<bigint>;

const magnitudeOf = ({ lo, hi }: Integers): bigint => greatest(-lo, hi);

function corners(a: Integers, b: Integers, combine: (a: bigint, b: bigint) => bigint): Integers {
  const ends = [combine(a.lo, b.lo), combine(a.lo, b.hi), combine(a.hi, b.lo), combine(a.hi, b.hi)];
  return between(least(...ends), greatest(...ends));
}

/** No bitwise operation needs more bits than its operands have. */
function sameWidth(a: Integers, b: Integers): Integers {
  const limit = 1n << BigInt(bitLength(greatest(a.hi, b.hi, ~a.lo, ~b.lo)));
  return between(a.lo < 0n || b.lo < 0n ? -limit : 0n, limit - 1n);
}

/** A zero divisor has refused the block before it gets here. */
export const INTEGER_RULES: Partial<Record<Op, (a: Integers, b: Integers) => Integers>> = {
  add: (a, b) => between(a.lo + b.lo, a.hi + b.hi),
  sub: (a, b) => between(a.lo - b.hi, a.hi - b.lo),
  mul: (a, b) => corners(a, b, (x, y) => x * y),
  neg: (a) => between(-a.hi, -a.lo),
  min: (a, b) => between(least(a.lo, b.lo), least(a.hi, b.hi)),
  div(a, b) {
    if (b.lo >= 0n) return corners(a, between(greatest(b.lo, 1n), greatest(b.hi, 1n)), (x, y) => x / y);
    return b.hi < 0n ? corners(a, b, (x, y) => x / y) : between(-magnitudeOf(a), magnitudeOf(a));
  },
  rem(a, b) {
    const most = greatest(magnitudeOf(b) - 1n, 0n);
    return between(least(0n, greatest(a.lo, -most)), greatest(0n, least(a.hi, most)));
  },
  and(a, b) {
    const caps = [a, b].filter(({ lo }) => lo >= 0n).map(({ hi }) => hi);
    return caps.length > 0 ? between(0n, least(...caps)) : sameWidth(a, b);
  },
  or: sameWidth,
  xor: sameWidth,
  shl: (a, b) => corners(a, b, (x, y) => x << y),
  shr: (a, b) => corners(a, b, (x, y) => x >> y),
  clz: () => between(0n, 32n),
};

export function wrapped(a: Range, bounds: Bounds): Integers {
  if (!fits(a, bounds)) return between(bounds.lo, bounds.hi);
  const [lo, hi] = [a.lo, a.hi].map((end) => (typeof end === 'bigint' ? end : BigInt(Math.trunc(end))));
  return a.mayBeNaN ? between(least(lo, 0n), greatest(hi, 0n)) : between(lo, hi);
}

export function narrowed({ lo, hi }: Range, bounds: Bounds): Integers {
  const clamp = (end: number | bigint): bigint => {
    if (end <= bounds.lo || end >= bounds.hi) return end <= bounds.lo ? bounds.lo : bounds.hi;
    return typeof end === 'bigint' ? end : BigInt(Math.trunc(end));
  };
  return between(clamp(lo), clamp(hi));
}
