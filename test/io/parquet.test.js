import { brotliCompressSync, gzipSync } from 'node:zlib';
import { openTable } from 'fanfold/io';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { loops } from '../../packages/io/src/columnar/loops.ts';
import { RunReader } from '../../packages/io/src/parquet/runs.ts';
import { read, save } from './fixtures/files.js';

const columnData = [
  { name: 'int', type: 'INT32', data: [1, null, -3, 4, null] },
  { name: 'long', type: 'INT64', data: [2n ** 63n - 1n, 2n ** 53n + 1n, null, -1n, 0n] },
  { name: 'double', type: 'DOUBLE', data: [0.1, -0, null, 2.5, Infinity] },
  { name: 'text', type: 'STRING', data: ['1', '2.5', null, 'NA', 'five'] },
  { name: 'flag', type: 'BOOLEAN', data: [true, false, true, true, true] },
];
const write = (options) => parquetWriteBuffer({ columnData, rowGroupSize: 2, ...options });
const compressors = { GZIP: gzipSync, BROTLI: brotliCompressSync };

test.each(['UNCOMPRESSED', 'SNAPPY', 'GZIP', 'BROTLI'])('%s row groups come in order, without nulls', async (codec) => {
  const path = save(write({ codec, compressors }), 'parquet');
  expect(await read(path, 'int', 'ints')).toEqual([1, -3, 4]);
  expect(await read(path, 'long', 'longs')).toEqual([2n ** 63n - 1n, 2n ** 53n + 1n, -1n, 0n]);
  expect(await read(path, 'double')).toEqual([0.1, -0, 2.5, Infinity]);
});

test('workers decode row groups, and load keeps rows aligned', async () => {
  const table = await openTable(save(write(), 'bin'));
  expect(await table.ints('int').with({ partitionSize: 2 }).sum()).toBe(2);
  expect([...(await table.load('int'))]).toEqual([1, Number.NaN, -3, 4, Number.NaN]);
});

test('decimals and unsigned integers keep their values', async () => {
  const optional = { repetition_type: 'OPTIONAL' };
  const schema = [
    { name: 'root', num_children: 3 },
    { name: 'price', type: 'INT32', converted_type: 'DECIMAL', scale: 2, precision: 9, ...optional },
    {
      name: 'wide',
      type: 'FIXED_LEN_BYTE_ARRAY',
      type_length: 16,
      converted_type: 'DECIMAL',
      scale: 0,
      precision: 38,
      ...optional,
    },
    { name: 'unsigned', type: 'INT32', converted_type: 'UINT_32', ...optional },
  ];
  const data = {
    price: [1n, -35n, null, 115n],
    wide: [2n ** 53n + 1n, -5n, null, 0n],
    unsigned: [2 ** 32 - 1, 0, null, 1],
  };
  const path = save(
    parquetWriteBuffer({ schema, columnData: Object.entries(data).map(([name, data]) => ({ name, data })) }),
  );
  expect(await read(path, 'price')).toEqual([0.01, -0.35, 1.15]);
  expect(await read(path, 'wide', 'longs')).toEqual([2n ** 53n + 1n, -5n, 0n]);
  expect(await read(path, 'unsigned', 'longs')).toEqual([2n ** 32n - 1n, 0n, 1n]);
});

test.each([
  ['long', 'ints', /row 1, column "long": "9223372036854775807" does not fit in 32 bits/],
  ['double', 'longs', /row 1, column "double": "0.1" is not an integer/],
  ['text', 'doubles', /row 5, column "text": "five" is not a number/],
  ['flag', 'ints', /its type is BOOLEAN/],
])('column %s is refused by %s()', async (name, kind, message) => {
  await expect(read(save(write()), name, kind)).rejects.toThrow(message);
});

test('a file that is cut short is an error', async () => {
  const whole = write();
  for (const length of [9, 100, whole.byteLength - 1]) {
    await expect(read(save(whole.slice(0, length)), 'int')).rejects.toThrow(/cut short or damaged/);
  }
});

/** Takes `step` values at a time, so that reads end in the middle of runs. */
function readRuns(bytes, width, count, step = count) {
  const runs = new RunReader(bytes, width, count);
  const values = new Int32Array(count);
  const { indices } = loops();
  for (let at = 0; at < count; at += step) {
    runs.read(indices, Math.min(step, count - at));
    values.set(indices.subarray(0, Math.min(step, count - at)), at);
  }
  return values;
}

test('runs of every width are read as they were written', () => {
  const bytesOf = (values, width) => {
    const bits = values.reduceRight((all, value) => (all << BigInt(width)) | BigInt(value), 0n);
    return Array.from({ length: Math.ceil((values.length * width) / 8) }, (_, at) =>
      Number((bits >> BigInt(8 * at)) & 255n),
    );
  };
  const cases = fc.integer({ min: 1, max: 32 }).chain((width) => {
    const value = fc.bigInt(0n, 2n ** BigInt(width) - 1n).map(Number);
    const repeated = fc.tuple(value, fc.nat(63)).map(([x, n]) => [Array(n).fill(x), [2 * n, ...bytesOf([x], width)]]);
    const packed = fc.array(value, { minLength: 16, maxLength: 16 }).map((xs) => [xs, [5, ...bytesOf(xs, width)]]);
    return fc.tuple(fc.constant(width), fc.array(fc.oneof(repeated, packed)));
  });
  const property = fc.property(cases, fc.integer({ min: 1, max: 99 }), ([width, runs], step) => {
    const values = runs.flatMap(([xs]) => xs);
    const bytes = Uint8Array.from(runs.flatMap(([, encoded]) => encoded));
    expect(readRuns(bytes, width, values.length, step)).toEqual(Int32Array.from(values));
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});

test.each([
  ['two billion repeats', [0xfe, 0xff, 0xff, 0xff, 0x0f, 1], /more values than its page/],
  ['groups that are not there', [0xff, 0xff, 0xff, 0xff, 0x0f, 1], /past its page/],
  ['a length without end', Array(20).fill(0xff), /no usable length/],
  ['nothing but empty runs', [0, 0, 1, 1], /past its page/],
])('a run of %s is refused', (_name, bytes, message) => {
  expect(() => readRuns(Uint8Array.from(bytes), 8, 100)).toThrow(message);
});
