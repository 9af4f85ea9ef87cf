import { appendFileSync, existsSync, readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createPool, RemoteIntStream } from 'fanfold';
import { openTable } from 'fanfold/io';
import { describe, expect, onTestFinished, test } from 'vitest';
import { save } from './fixtures/files.js';

const small = () => openTable(save('id,x,big\n1,5,9007199254740993\n2,,1\n3,7,2\n'));
const ROWS = 700_000;
const LARGE = save(`id,name\n${Array.from({ length: ROWS }, (_, id) => `${id},row\n`).join('')}`);

describe('load', () => {
  test('gives shared arrays whose rows line up', async () => {
    const table = await small();
    const [ids, xs] = [await table.load('id', { as: 'int32' }), await table.load('x')];
    expect([ids.constructor, ids.buffer.constructor, xs.constructor]).toEqual([
      Int32Array,
      SharedArrayBuffer,
      Float64Array,
    ]);
    expect([[...ids], [...xs]]).toEqual([
      [1, 2, 3],
      [5, Number.NaN, 7],
    ]);
  });

  test('needs a fill for missing integers', async () => {
    const table = await small();
    await expect(table.load('x', { as: 'int32' })).rejects.toThrow(/line 3, column "x".*missing.*fill/);
    expect([...(await table.load('x', { as: 'int64', fill: -1 }))]).toEqual([5n, -1n, 7n]);
    await expect(table.load('x', { as: 'int32', fill: 0.5 })).rejects.toThrow(/fill option must fit in 'int32'/);
  });

  test('refuses an integer that a double would round', async () => {
    const table = await small();
    await expect(table.load('big')).rejects.toThrow(/"9007199254740993" would be rounded.*int64/);
    expect((await table.load('big', { as: 'int64' }))[0]).toBe(9007199254740993n);
  });

  test('keeps the order of a file that workers scan', async () => {
    const ids = await (await openTable(LARGE)).load('id', { as: 'int32' });
    expect([ids.length, ids.every((id, row) => id === row)]).toEqual([ROWS, true]);
  });
});

describe("a column's stream", () => {
  test('runs again, through lambdas, in every mode', async () => {
    const executor = createPool({ size: 2 });
    onTestFinished(() => executor.close());
    const evens = (await openTable(pathToFileURL(LARGE))).ints('id').filter((id) => id % 2 === 0);
    expect(evens).toBeInstanceOf(RemoteIntStream);
    const modes = [evens, evens.sequential(), evens.with({ executor, partitionSize: 50_000 })];
    const sum = (ROWS / 2) * (ROWS / 2 - 1);
    expect(await Promise.all(modes.map((stream) => stream.sum()))).toEqual([sum, sum, sum]);
  });

  test('meets no bad cell that lies past a short circuit', async () => {
    const xs = (await openTable(save('x\n1\n2\n3\noops\n'))).ints('x');
    expect(await xs.limit(3).sum()).toBe(6);
    await expect(xs.limit(4).sum()).rejects.toThrow(/oops/);
  });

  test("rejects with its signal's reason", async () => {
    const controller = new AbortController();
    const reason = new Error('enough');
    const ids = (await openTable(LARGE)).ints('id').with({ signal: controller.signal });
    await expect(ids.forEachOrdered(() => controller.abort(reason))).rejects.toBe(reason);
  });

  test.runIf(existsSync('/proc/self/fd'))('leaves no file open, however it ends', async () => {
    const ids = (await openTable(LARGE)).ints('id');
    await ids.sum();
    const before = readdirSync('/proc/self/fd').length;
    await ids.findFirst();
    await expect(ids.map((id) => id / 2).sum()).rejects.toThrow(RangeError);
    for await (const _ of ids.batches()) break;
    expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
  });

  test('refuses a file that has changed since it was opened', async () => {
    const path = save('x\n1\n');
    const table = await openTable(path);
    appendFileSync(path, '2\n');
    await expect(table.ints('x').sum()).rejects.toThrow(/has changed/);
  });
});

test('an unknown column lists the known ones, and an unclear one its matches', async () => {
  const table = await openTable(save('Delay,DELAY,km\n1,2,3\n'));
  expect(() => table.ints('miles')).toThrow(/no column "miles".*"Delay", "DELAY", "km"/);
  expect(() => table.ints('delay')).toThrow(/could be any of "Delay", "DELAY"/);
  expect(await table.ints('DELAY').sum()).toBe(2);
});

test.each([
  [() => openTable(5), /takes a path/],
  [() => openTable('a.csv', { separator: ';' }), /no option "separator"/],
  [() => openTable('a.csv', { delimiter: '::' }), /delimiter must be one/],
  [() => openTable('a.csv', { encoding: 'klingon' }), /encoding must/],
  [async () => (await small()).load('x', { as: 'float32' }), /as must be/],
  [async () => (await small()).ints(0), /name must be a string/],
])('a bad argument is a TypeError: %s', async (call, message) => {
  await expect(call()).rejects.toThrow(TypeError);
  await expect(call()).rejects.toThrow(message);
});
