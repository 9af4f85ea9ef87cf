import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import { openTable } from 'fanfold/io';
import { describe, expect, test } from 'vitest';
import { read, rowsOf, save } from './fixtures/files.js';

const part = new arrow.Table({
  int: arrow.vectorFromArray([1, null, -3], new arrow.Int16()),
  long: arrow.vectorFromArray([2n ** 63n - 1n, 2n ** 53n + 1n, null], new arrow.Int64()),
  double: arrow.vectorFromArray([null, 0.1, -0], new arrow.Float64()),
  half: arrow.vectorFromArray([0.5, null, 2], new arrow.Float16()),
  coded: arrow.vectorFromArray(['7', null, '7'], new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())),
  flag: arrow.vectorFromArray([true, false, null], new arrow.Bool()),
});
const whole = part.concat(part);
const FILE = arrow.tableToIPC(whole, 'file');

describe.each([
  ['an IPC file', save(FILE, 'arrow')],
  ['an IPC stream', save(arrow.tableToIPC(whole, 'stream'), 'arrows')],
  ['a table of Apache Arrow', whole],
  ['a table of Flechette', flechette.tableFromIPC(FILE)],
])('%s', (_, source) => {
  test.each([
    ['int', 'ints', [1, -3]],
    ['long', 'longs', [2n ** 63n - 1n, 2n ** 53n + 1n]],
    ['double', 'doubles', [0.1, -0]],
    ['half', 'doubles', [0.5, 2]],
    ['coded', 'ints', [7, 7]],
  ])('gives column %s from every batch, without nulls', async (name, kind, values) => {
    expect(await read(source, name, kind)).toEqual([...values, ...values]);
  });

  test('loads aligned rows, and refuses what does not fit', async () => {
    const table = await openTable(source);
    expect([...(await table.load('int', { as: 'int32', fill: 0 }))]).toEqual([1, 0, -3, 1, 0, -3]);
    await expect(table.ints('double').sum()).rejects.toThrow(/row 2, column "double": "0.1" is not an integer/);
    expect(() => table.ints('flag')).toThrow(/its type is Bool/);
  });
});

test('a slice of a table keeps its nulls in place', async () => {
  expect([...(await (await openTable(whole.slice(1, 5))).load('int'))]).toEqual([Number.NaN, -3, 1, Number.NaN]);
});

test.each(['file', 'stream'])('a %s that is cut short is an error', async (format) => {
  const bytes = arrow.tableToIPC(whole, format);
  for (const length of [20, bytes.length >> 1, bytes.length - 13]) {
    await expect(read(save(bytes.subarray(0, length)), 'int')).rejects.toThrow(/cut short or damaged/);
  }
});

test('a type from a later version of Arrow stops only its own column', async () => {
  const [asText, asBinary] = [new arrow.Utf8(), new arrow.Binary()].map((type) => {
    const odd = arrow.vectorFromArray([null, null], type);
    return arrow.tableToIPC(
      new arrow.Table({
        a: arrow.makeVector(Int32Array.of(1, 2)),
        odd,
        z: arrow.vectorFromArray(['x', 'y'], new arrow.Utf8()),
      }),
    );
  });
  const typeAt = asText.findIndex((byte, at) => byte !== asBinary[at]);
  expect(await rowsOf(save(asText.with(typeAt, 99)))).toEqual([
    { a: 1, z: 'x' },
    { a: 2, z: 'y' },
  ]);
});
