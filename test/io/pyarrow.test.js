import { expect, test } from 'vitest';
import { read } from './fixtures/files.js';

const sample = (name) => new URL(`fixtures/samples/${name}`, import.meta.url);
const INTS = Array.from({ length: 20_000 }, (_, row) => (row % 100) - 50).filter((_, row) => row % 7 !== 0);

test.each(['lz4.arrow', 'zstd.arrow', 'lz4.parquet', 'zstd.parquet', 'v2.parquet'])('%s is read', async (name) => {
  expect((await read(sample(name), 'x', 'ints')).join()).toBe(INTS.join());
});

test.each(['decimals.arrow', 'decimals.parquet'])('%s gives the nearest doubles at every width', async (name) => {
  for (const bits of [32, 64, 128, 256]) expect(await read(sample(name), `bits${bits}`)).toEqual([0.01, -1.15]);
});
