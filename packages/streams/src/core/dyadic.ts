// Exact arithmetic on doubles and bigints, with one rounding at the very end.

/** The number `mantissa * 2 ** exponent`. Every finite double is one, and so are their sums and products. */
export interface Dyadic {
  readonly mantissa: bigint;
  readonly exponent: number;
}

export const ZERO: Dyadic = { mantissa: 0n, exponent: 0 };
const ONE: Dyadic = { mantissa: 1n, exponent: 0 };

const bits = new DataView(new ArrayBuffer(8));

/** `value` must be finite. */
export function exactly(value: number | bigint): Dyadic {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return { mantissa: BigInt(value), exponent: 0 };
  bits.setFloat64(0, value);
  const high = bits.getUint32(0);
  const field = (high >>> 20) & 0x7ff;
  const magnitude = ((high & 0xfffff) + (field > 0 ? 0x100000 : 0)) * 2 ** 32 + bits.getUint32(4);
  return { mantissa: BigInt(value < 0 ? -magnitude : magnitude), exponent: Math.max(field, 1) - 1075 };
}

export function plus(a: Dyadic, b: Dyadic): Dyadic {
  if (a.mantissa === 0n || b.mantissa === 0n) return a.mantissa === 0n ? b : a;
  if (a.exponent < b.exponent) return plus(b, a);
  return { mantissa: (a.mantissa << BigInt(a.exponent - b.exponent)) + b.mantissa, exponent: b.exponent };
}

export const minus = (a: Dyadic, { mantissa, exponent }: Dyadic): Dyadic => plus(a, { mantissa: -mantissa, exponent });

export const times = (a: Dyadic, b: Dyadic): Dyadic => ({
  mantissa: a.mantissa * b.mantissa,
  exponent: a.exponent + b.exponent,
});

/** Rounds down. */
export const wholePart = ({ mantissa, exponent }: Dyadic): bigint => mantissa << BigInt(exponent);

/** `2 ** exponent`, built from its bits because the language lets `**` be inexact. */
function powerOfTwo(exponent: number): number {
  if (exponent > 1023) return Infinity;
  if (exponent < -1022) return powerOfTwo(exponent + 64) / powerOfTwo(64);
  bits.setUint32(0, (exponent + 1023) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * digits.length + 28 - Math.clz32(Number.parseInt(digits[0], 16));
}

/** Both are positive. */
function roundedQuotient(numerator: bigint, denominator: bigint, exponent: number): number {
  const scaled = (power: number): [bigint, bigint] =>
    power >= 0 ? [numerator, denominator << BigInt(power)] : [numerator << BigInt(-power), denominator];
  let leading = bitLength(numerator) - bitLength(denominator);
  const [top, bottom] = scaled(leading);
  if (top < bottom) leading--;
  // The weight of the result's last bit: 52 below its first, but no less than a subnormal's.
  const unit = Math.max(leading + exponent - 52, -1074);
  const [dividend, divisor] = scaled(unit - exponent);
  const quotient = dividend / divisor;
  const twiceRest = (dividend - quotient * divisor) * 2n;
  const roundsUp = twiceRest > divisor || (twiceRest === divisor && (quotient & 1n) === 1n);
  return Number(roundsUp ? quotient + 1n : quotient) * powerOfTwo(unit);
}

/** The same, where the quotient is about `2 ** leading` and the result is far from the ends of the doubles' range. */
function normalQuotient(numerator: bigint, denominator: bigint, exponent: number, leading: number): number {
  const shift = 60 - leading;
  const dividend = shift > 0 ? numerator << BigInt(shift) : numerator;
  const divisor = shift < 0 ? denominator << BigInt(-shift) : denominator;
  const quotient = dividend / divisor;
  // A last bit that stands for any remainder lets the conversion to a double do the rounding.
  return Number(quotient * divisor === dividend ? quotient : quotient | 1n) * powerOfTwo(exponent - shift);
}

/** The double nearest to `a / b`, with ties to even. `b` is not zero. */
export function nearest(a: Dyadic, b: Dyadic = ONE): number {
  if (a.mantissa === 0n) return 0;
  const exponent = a.exponent - b.exponent;
  const top = Number(a.mantissa);
  const bottom = Number(b.mantissa);
  // The processor's division rounds correctly, where it is given both numbers exactly.
  const areExact = Number.isSafeInteger(top) && Number.isSafeInteger(bottom);
  if (areExact && Math.abs(exponent) < 900) return (top / bottom) * powerOfTwo(exponent);
  const [numerator, denominator] = [top < 0 ? -a.mantissa : a.mantissa, bottom < 0 ? -b.mantissa : b.mantissa];
  const leading = Math.round(Math.log2(Math.abs(top / bottom)));
  const isNormal = Math.abs(leading) < 900 && Math.abs(leading + exponent) < 900;
  const size = isNormal
    ? normalQuotient(numerator, denominator, exponent, leading)
    : roundedQuotient(numerator, denominator, exponent);
  return top < 0 === bottom < 0 ? size : -size;
}

/** The square root of `a / b`, which can fit in a double where the quotient does not. */
export function squareRoot(a: Dyadic, b: Dyadic): number {
  const square = nearest(a, b);
  const scale = square === Infinity ? -600 : square < 1e-300 ? 600 : 0;
  if (scale === 0) return Math.sqrt(square);
  return Math.sqrt(nearest({ mantissa: a.mantissa, exponent: a.exponent + 2 * scale }, b)) * powerOfTwo(-scale);
}
