import { transformSync } from 'esbuild';
import { share } from 'fanfold';
import { describe, expect, test } from 'vitest';
import { compareWithLoop, compile } from './fixtures/oracle.js';

const limit = 15;
const config = { scale: 1.5, range: { low: -3 }, mode: 'up' };
const squares = Int32Array.from({ length: 64 }, (_, i) => i * i);
const weights = [0.5, 1.25, 3];
const clamp = (value, low = 0, high = 9) => Math.min(Math.max(value, low), high);
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const members = new Set([1, 2]);
const guarded = {
  get limit() {
    return members.size;
  },
};

const ints = Int32Array.of(0, 1, -1, 2, 7, -7, 15, 16, 255, -256, 1000, 99_991, -1_000_000, 2 ** 31 - 1, -(2 ** 31));
const small = Int32Array.from({ length: 43 }, (_, i) => i + 1);
const longs = BigInt64Array.of(0n, 1n, -1n, 7n, -1000n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n));
const doubles = Float64Array.of(0, -0, 0.5, -0.5, 2.5, -2.5, 0.1, 1e-7, 123_456.789, -9e12, Number.NaN);

const kindOf = (slab) => ({ BigInt64Array: 'long', Float64Array: 'double' })[slab.constructor.name] ?? 'int';
const mapping = (slab, to, fn) => ({
  kind: kindOf(slab),
  stages: [{ type: 'map', fn, to }],
  output: { type: 'columns', columns: [{ to }] },
});
const taken = (tier) => ({ tier, accepted: 1, declined: 0 });

function collatz(start) {
  let steps = 0;
  for (let n = start; n !== 1; steps++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
  return steps;
}

function isPrime(n) {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

function gcd(x, y) {
  let [a, b] = [x, y];
  while (b) [a, b] = [b, a % b];
  return a;
}

describe('a kernel takes every element of', () => {
  test.each([
    [ints, 'double', (x) => x * x],
    [ints, 'double', (x) => x % 7],
    [ints, 'double', (x) => (x * 1_103_515_245 + 12_345) % 2_147_483_648],
    [ints, 'double', (x) => 1 / (x * -3)],
    [ints, 'int', (x) => Math.floor(x / limit) + (x % limit)],
    [ints, 'int', (x) => (x / 10) | 0],
    [ints, 'int', (x) => Math.imul(x ^ (x >>> 16), 0x45d9f3b) + Math.clz32(x) * 0],
    [ints, 'long', (x) => x >>> 0],
    [ints, 'long', (x) => BigInt(x) * BigInt(x)],
    [ints, 'int', (x) => clamp(x, config.range.low)],
    [ints, 'double', (x) => (config.mode === 'up' ? Math.ceil : Math.floor)(x * config.scale)],
    [ints, 'int', (x) => (x >= 0 && x < squares.length ? squares[x] : -1)],
    [small, 'double', (x) => weights[x % 3] * Math.log(limit)],
    [ints, 'double', Math.sign],
    [doubles, 'double', Math.round],
    [doubles, 'double', (x) => Math.max(x, 0) + Math.sqrt(x) ** 2 + Math.fround(x)],
    [doubles, 'double', (x) => x % 0.1],
    [doubles, 'int', (x) => ~~x],
    [doubles, 'double', (x) => Math.log(x) + Math.atan2(x, 3) + x ** 3 + 2 ** x],
    [doubles, 'double', (x) => new Date(x * 1e4).getUTCMonth() + new Date(x).getUTCMilliseconds()],
    [doubles, 'int', (x) => +members.has(x * 4) + +[0, Number.NaN].includes(x)],
    [ints, 'int', (x) => squares.indexOf(x) + (squares[x] ?? -1)],
    [longs, 'long', (x) => x / 10n + (x % 1_000_000_007n)],
    [longs, 'long', (x) => BigInt.asUintN(64, x * 6_364_136_223_846_793_005n + 1n) >> 33n],
    [longs, 'double', (x) => (x > 5 ? Number(x) : 0)],
  ])('lambda %#, in SIMD', (slab, to, fn) => {
    expect(compareWithLoop(mapping(slab, to, fn), slab), String(fn)).toMatchObject(taken('simd'));
  });

  test.each([
    ['Collatz steps', small, collatz],
    ['a gcd', ints, (x) => gcd(x, 360_360)],
    ['a primality test', ints, (x) => +isPrime(x)],
  ])('%s, as a loop', (_name, slab, fn) => {
    expect(compareWithLoop(mapping(slab, 'double', fn), slab)).toMatchObject(taken('wasm'));
  });
});

test.each([
  [(x) => String(x).length, /`String\(x\)`/],
  [(x) => factorial(x), /recursive.*loop/],
  [(x) => x + guarded.limit, /`guarded.limit`.*getter/],
  [(x) => x + 1n, /`x \+ 1n`.*BigInt\(\) or Number\(\)/],
  [(x) => x > 0, /type boolean.*return a number/],
  [async (x) => x, /async/],
])('%s stays in JavaScript, and is told why', (fn, reason) => {
  const { tier, setback } = compile(mapping(ints, 'double', fn), ints);
  expect(tier).toBe('js');
  expect(setback).toMatchObject({ stage: 0, reason: expect.stringMatching(reason) });
});

test.each([false, true])('inner functions compile as tsx and esbuild name them, with minify: %s', (minify) => {
  const source = `into.fn = (x) => {
    const square = (y) => y * y;
    function halve(y) { return y / 2; }
    return halve(square(x)) + 1;
  };`;
  const { code } = transformSync(source, { keepNames: true, minify });
  expect(code).toContain('"square"');
  const into = {};
  new Function('into', code)(into);
  expect(compareWithLoop(mapping(ints, 'double', into.fn), ints)).toMatchObject(taken('simd'));
});

test('lambdas that differ only in their captured numbers share their code', () => {
  const codeFor = (k) =>
    compile(
      mapping(ints, 'double', (x) => x % k),
      ints,
    ).kernel.code;
  expect(codeFor(7).id).toBe(codeFor(9.5).id);
  expect(codeFor(7).parameters).toEqual([7]);
});

test('a value that does not fit refuses its block only if a filter kept it', () => {
  const request = (fn) => ({
    kind: 'int',
    stages: [
      { type: 'filter', fn, keep: true },
      { type: 'map', fn: (x) => x * x, to: 'int' },
    ],
    output: { type: 'totals', sum: true },
  });
  expect(
    compareWithLoop(
      request((x) => Math.abs(x) < 2000),
      ints,
    ),
  ).toMatchObject({ accepted: 1 });
  expect(
    compareWithLoop(
      request((x) => x > 0),
      ints,
    ),
  ).toMatchObject({ accepted: 0, declined: 0 });
});

describe('on long inputs', () => {
  const length = 100_003;
  const allTotals = { type: 'totals', sum: true, squares: true, extremes: true };
  const wholly = { declined: 0, accepted: expect.toSatisfy((blocks) => blocks > 1) };

  test.each([
    ['the least int', new Int32Array(length).fill(-(2 ** 31))],
    ['the greatest int', new Int32Array(length).fill(2 ** 31 - 1)],
    ['the least long', new BigInt64Array(length).fill(-(2n ** 63n))],
    ['the greatest long', new BigInt64Array(length).fill(2n ** 63n - 1n)],
    ['doubles of every size', Float64Array.from({ length: 20_001 }, (_, i) => Math.sin(i) * 2 ** ((i % 700) - 350))],
    ['doubles that shrink', Float64Array.from({ length: 20_001 }, (_, i) => Math.cos(i) * 0.99 ** i)],
  ])('totals of %s are exact', (_name, slab) => {
    expect(compareWithLoop({ kind: kindOf(slab), stages: [], output: allTotals }, slab)).toMatchObject(wholly);
  });

  test('values that the sample missed widen the kernel', () => {
    const slab = Int32Array.from({ length }, (_, i) => ({ 20001: 70_000, 50001: -5, 90001: 2 ** 31 - 1 })[i] ?? i % 9);
    expect(
      compareWithLoop(
        mapping(slab, 'long', (x) => x * 1001 + (x % 4)),
        slab,
      ),
    ).toMatchObject(wholly);
  });

  test('vectors that a filter emptied skip costly work, and add nothing to a sum of doubles', () => {
    const slab = Int32Array.from({ length: 30_000 }, (_, i) => i + 1);
    const stages = [
      { type: 'filter', fn: (x) => x < 9000 || x % 100 === 0, keep: true },
      { type: 'map', fn: (x) => Math.sqrt(x) / (x % 7 ? x * x * x : 3) / Math.sqrt(x + 1), to: 'double' },
    ];
    expect(compareWithLoop({ kind: 'int', stages, output: allTotals }, slab)).toMatchObject(wholly);
  });

  test('loops that fall out of step go on one element at a time', () => {
    const range = { first: 2_000_000, length: 20_000 };
    expect(
      compareWithLoop(
        mapping(range, 'int', (x) => +isPrime(x)),
        range,
        2000,
      ),
    ).toMatchObject(wholly);
  });

  test('columns and tables are read in shared memory and out of it', () => {
    const [near, far] = [7, 11].map((step) =>
      share(Int32Array.from({ length: 300_000 }, (_, i) => (i * step) % 300_000)),
    );
    const plain = Float32Array.from(near);
    const range = { first: 1, length };
    const fn = (i) => near[far[i]] + plain[i - 1] + squares[i & 63];
    expect(compareWithLoop(mapping(range, 'double', fn), range)).toMatchObject(wholly);
  });
});

describe('a test of a remainder is right around the first and last multiples', () => {
  const divisors = [1, 2, 3, 6, 7, 8, 10, 641, 1000, 65_537, 3 * 2 ** 29, 2 ** 30, 2 ** 31 - 1];
  test.each(divisors)('of %i', (divisor) => {
    const multiples = [0, 1, 2, Math.floor(2 ** 31 / divisor), Math.floor(2 ** 32 / divisor)].map((m) => m * divisor);
    const near = [...multiples, 2 ** 31].flatMap((x) => [x, -x]).flatMap((x) => [x - 2, x - 1, x, x + 1, x + 2, x + 5]);
    const signed = Int32Array.from(near);
    for (const wanted of new Set([0, 1, 5, -1, divisor - 1, divisor])) {
      const written = new Function(`return (x) => +(x % ${divisor} === ${wanted})`)();
      const captured = new Function('d', `return (x) => +(x % d === ${wanted})`)(divisor);
      for (const slab of [signed, signed.filter((x) => x >= 0)]) {
        for (const fn of [written, captured]) {
          expect(compareWithLoop(mapping(slab, 'int', fn), slab), String(fn)).toMatchObject(taken('simd'));
        }
      }
    }
  });
});
