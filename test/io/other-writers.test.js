import { readFileSync } from 'node:fs';
import { tableFromIPC } from '@uwdata/flechette';
import { expect, test } from 'vitest';
import { read, rowsOf } from './fixtures/files.js';

const sample = (name) => new URL(`fixtures/samples/${name}`, import.meta.url);
const INTS = Array.from({ length: 20_000 }, (_, row) => (row % 100) - 50).filter((_, row) => row % 7 !== 0);

test.each(['lz4.arrow', 'zstd.arrow', 'lz4.parquet', 'zstd.parquet', 'v2.parquet'])('%s is read', async (name) => {
  expect((await read(sample(name), 'x', 'ints')).join()).toBe(INTS.join());
});

test.each(['decimals.arrow', 'decimals.parquet'])('%s gives the nearest doubles at every width', async (name) => {
  for (const bits of [32, 64, 128, 256]) expect(await read(sample(name), `bits${bits}`)).toEqual([0.01, -1.15]);
});

test("fastparquet's LZ4 is read", async () => {
  const values = await read(sample('fastparquet-lz4.parquet'), 'v');
  expect([values.length, values.reduce((sum, value) => sum + value)]).toEqual([34, expect.closeTo(19.343269458893, 9)]);
});

test('a repeated name in Parquet gives two columns', async () => {
  expect(await rowsOf(sample('repeated.parquet'))).toEqual([
    { x_1: 1, x_2: 3 },
    { x_1: 2, x_2: 4 },
  ]);
});

test.each(['legacy.arrows', 'legacy.arrow'])('%s, in the form before Arrow 0.15, is read', async (name) => {
  expect(await rowsOf(sample(name))).toEqual([
    { x: 1, word: 'a' },
    { x: undefined, word: 'b' },
    { x: 3, word: 'a' },
  ]);
});

test.each([
  ['a file', sample('runs.arrow')],
  ['a table of Flechette', tableFromIPC(readFileSync(sample('runs.arrow')))],
])('run-end-encoded columns of %s give a value for each row', async (_, source) => {
  const expected = Array.from({ length: 300 }, (_, row) => {
    const run = Math.floor(row / 7);
    return { word: run % 5 === 2 ? undefined : `w${run}`, number: run / 2, day: new Date(run * 864e5), row };
  });
  expect(await rowsOf(source)).toEqual(expected);
});

test("Polars' Int128 stops only its own column", async () => {
  expect(await rowsOf(sample('polars-int128.arrows'))).toEqual([{ v: 1 }, { v: 2 }]);
  await expect(read(sample('polars-int128.arrows'), 'big')).rejects.toThrow(/its type is Int128/);
});

test('big-endian Arrow is refused', async () => {
  await expect(rowsOf(sample('big-endian.arrows'))).rejects.toThrow(/big-endian/);
});
