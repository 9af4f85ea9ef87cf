// Hand-written loops over the elements from `start` up to `end`. Piscina's workers run the same ones.

export function sum({ ints }, start, end) {
  let total = 0;
  for (let i = start; i < end; i++) total += ints[i];
  return total;
}

export function even({ ints }, start, end) {
  let total = 0;
  for (let i = start; i < end; i++) if (ints[i] % 2 === 0) total += ints[i] * 3 + 1;
  return total;
}

export function statistics({ ints }, start, end) {
  let total = 0;
  let min = 2 ** 31 - 1;
  let max = -(2 ** 31);
  for (let i = start; i < end; i++) {
    const x = ints[i];
    total += x;
    if (x < min) min = x;
    if (x > max) max = x;
  }
  return [end - start, total, min, max];
}

export function long({ longs }, start, end) {
  let total = 0n;
  for (let i = start; i < end; i++) if (longs[i] % 2n === 0n) total += longs[i] * 3n + 1n;
  return total;
}

export function double({ doubles }, start, end) {
  let total = 0;
  for (let i = start; i < end; i++) if (doubles[i] > 125_000) total += doubles[i] * 1.5;
  return total;
}

export function columns({ ints, keys }, start, end) {
  let total = 0;
  for (let i = start; i < end; i++) if (keys[i] > 2500) total += ints[i];
  return total;
}

export function groups({ ints }, start, end) {
  const counts = new Map();
  for (let i = start; i < end; i++) counts.set(ints[i] % 1000, (counts.get(ints[i] % 1000) ?? 0) + 1);
  return counts;
}

export default ({ key, data, start, end }) =>
  ({ sum, even, statistics, long, double, columns, groups })[key](data, start, end);
