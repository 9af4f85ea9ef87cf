import { openTable } from 'fanfold/io';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read, save } from './fixtures/files.js';

const column = (cells) => save(`id,x\n${cells.map((cell) => `0,${cell}\n`).join('')}`);
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 7, numRuns, unbiased: true });

test('decimals parse to exactly what Number() gives', async () => {
  const digits = fc.bigInt(0n, 10n ** 22n).map((value) => `${value}`.padStart(22, '0'));
  const spelt = fc
    .tuple(
      fc.constantFrom('', '-'),
      digits,
      fc.integer({ min: 1, max: 22 }),
      fc.nat(22),
      fc.option(fc.integer({ min: -30, max: 30 }), { freq: 2 }),
    )
    .map(([sign, all, length, point, exponent]) => {
      const kept = all.slice(-length);
      return `${sign}${kept.slice(0, point)}.${kept.slice(point)}${exponent === null ? '' : `e${exponent}`}`;
    });
  // Halfway between two doubles, and one last digit to either side.
  const ties = sample(fc.bigInt(2n ** 52n, 2n ** 53n), 2000).flatMap((whole) =>
    ['5', '49', '51', '500'].map((end) => `${whole}.${end}`),
  );
  const edges = ['-0', '0.1', '5e-324', '1e400', '1.7976931348623157e308', '9007199254740993', '1e23', '-Infinity'];
  const printed = sample(fc.double({ noNaN: true }), 5000).map(String);
  const cells = [...edges, ...ties, ...printed, ...sample(spelt, 60_000)];
  const values = await read(column(cells), 'x');
  expect(values).toHaveLength(cells.length);
  expect(cells.filter((cell, row) => !Object.is(values[row], Number(cell)))).toEqual([]);
});

test('longs are exact up to 64 bits, in CSV and in JSON Lines', async () => {
  const sized = fc
    .tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 63n))
    .map(([value, shift]) => value >> shift);
  const longs = [2n ** 63n - 1n, -(2n ** 63n), 2n ** 53n + 1n, ...sample(sized, 3000)];
  expect(await read(column(longs), 'x', 'longs')).toEqual(longs);
  expect(await read(save(longs.map((x) => `{"s":"1\\"2","x":${x}}\n`).join('')), 'x', 'longs')).toEqual(longs);
  expect(await read(column(['9007199254740993.00', '9.007199254740993e15', '1e18']), 'x', 'longs')).toEqual([
    2n ** 53n + 1n,
    2n ** 53n + 1n,
    10n ** 18n,
  ]);
});

test.each([
  ['ints', '2147483648', /32 bits.*longs\(\)/],
  ['ints', '5.5', /not an integer.*doubles/],
  ['ints', '5.0000000000000000001', /not an integer/],
  ['ints', 'inf', /not an integer/],
  ['longs', '9223372036854775808', /64 bits/],
  ['longs', '1e999999999', /64 bits/],
  ['longs', '1e-3', /not an integer/],
])('%s() refuses %s', async (kind, cell, message) => {
  const reading = read(column(['1', cell]), 'x', kind);
  await expect(reading).rejects.toThrow(RangeError);
  await expect(reading).rejects.toThrow(message);
});

test.each(['12abc', '1.2.3', '0x10', '1_000', '--1', '1e', '-', '+.', '5%', '$5', '1 2', '"1,23,4"', 'true'])(
  '%s is refused, never read in part',
  async (cell) => {
    await expect(read(column(['1', '2', cell]), 'x')).rejects.toThrow(/line 4, column "x": ".*" is not a number/);
  },
);

test("JSON Lines takes Python's NaN and Infinity, and absent keys are missing", async () => {
  const table = await openTable(save('{"x":NaN,"s":"NaN"}\n{"x":-Infinity}\n{}\n\n{"x":null}\n{"x":2}'));
  expect([...(await table.load('x', { fill: 0 }))]).toEqual([0, -Infinity, 0, 0, 2]);
});
