import { share } from 'fanfold';
import { xorshift } from '../data.mjs';

const COLOURS = ['red', 'green', 'blue'];

/** The inputs of `n` elements. Each is made when it is first asked for. */
export function dataOf(n) {
  const makers = {
    ints: () => xorshift(n, 1, 100_000),
    small: () => share(xorshift(n, 77, 15)),
    keys: () => share(data.ints),
    reals: () => share(Float64Array.from(xorshift(n, 5, 1e8), (x) => x / 1e6)),
    longs: () => share(BigInt64Array.from(data.ints, (x) => BigInt(x) * 1_000_003n)),
    numbers: () => Array.from(data.ints),
    fractions: () => Array.from(data.reals),
    names: () => {
      const airports = Array.from({ length: 300 }, (_, at) => `airport ${at}`);
      return data.numbers.map((x) => airports[x % 300]);
    },
    orders: () => data.numbers.map((x) => ({ id: x, colour: COLOURS[x % 3], price: (x % 1000) / 4, units: x % 7 })),
    baskets: () => data.numbers.slice(0, n / 4).map((x) => ({ items: [x, x % 7, x % 100, 1] })),
  };
  const data = { n };
  for (const [name, make] of Object.entries(makers)) {
    let made;
    Object.defineProperty(data, name, { get: () => (made ??= make()) });
  }
  return data;
}
