// biome-ignore-all lint/suspicious/noAssignInExpressions: one-line lambdas with effects are the subject
import { createHash } from 'node:crypto';
import { Collectors, LambdaError, RemoteIntStream, remoteAtomicLong, sharedArray } from 'fanfold';
import { expect, test } from 'vitest';
import { inProcess } from '../faults/fixtures/child.js';

let total = 0;
const seen = new Set();
const counts = sharedArray(Int32Array, 4);
const bytes = Buffer.from('abcd');
const ledger = { note: (x) => (total += x) };
const few = RemoteIntStream.range(0, 4);

test.each([
  ['total', (x) => (total += x), /^assigns to `total`; use sum\(\)/],
  ['total', (x) => ledger.note(x), /^calls `ledger.note`, which assigns to `total`/],
  ['seen', (x) => seen.add(x).size, /^changes `seen`; use collect\(\)/],
  ['counts', (x) => counts[x]++, /^both reads and writes `counts`; use Atomics.add\(\)/],
  ['bytes', (x) => bytes[x], /a Buffer.*new Uint8Array\(/],
  ['createHash', (x) => createHash('md5').update(`${x}`).digest()[0], /^calls `createHash`, which is part of Node/],
  ['RemoteAtomicLong', () => remoteAtomicLong('n').intValue(), /makes an atomic; make it outside the lambda/],
])('explain() and strict give the same reason about %s for %s, and run nothing', async (variable, fn, pattern) => {
  const { runsOn, reason } = (await few.map(fn).explain('sum')).stages[0];
  expect([runsOn, reason]).toEqual(['caller', expect.stringMatching(pattern)]);
  const error = await few
    .with({ strict: true })
    .map(fn)
    .sum()
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LambdaError);
  expect(error).toMatchObject({ code: 'FANFOLD_LAMBDA', variable, message: expect.stringContaining(reason) });
  expect([total, seen.size, counts[0]]).toEqual([0, 0, 0]);
});

test('stages before the one that stays still run on workers', async () => {
  const stream = few
    .filter((x) => x > 0)
    .peek((x) => seen.add(x))
    .map((x) => x + 1);
  const { stages } = await stream.explain('sum');
  expect(stages.map(({ runsOn }) => runsOn)).toEqual(['workers', 'caller', 'caller', 'caller']);
});

test("strict minds a terminal's and a collector's lambdas, but not those that are ordered by nature", async () => {
  const strict = few.with({ strict: true });
  const list = [];
  await expect(strict.forEach((x) => list.push(x))).rejects.toThrow(LambdaError);
  await expect(strict.collect(Collectors.groupingBy((x) => list.push(x)))).rejects.toThrow(LambdaError);
  await strict.forEachOrdered((x) => list.push(x));
  expect(list).toEqual([0, 1, 2, 3]);
});

test('a long job that stays warns once, and a short or a sequential one never', async () => {
  const script = `
    const warnings = [];
    process.on('warning', ({ code, message }) => warnings.push(code + ' ' + message));
    const cell = sharedArray(Int32Array, 1);
    const nap = () => Atomics.wait(cell, 0, 0, 5);
    let [brief, meant, total] = [0, 0, 0];
    await RemoteIntStream.range(0, 2).with({ partitionSize: 1 }).forEach((x) => { brief += x; });
    const long = RemoteIntStream.range(0, 60);
    await long.sequential().forEach((x) => { nap(); meant += x; });
    for (const _ of [1, 2]) await long.forEach((x) => { nap(); total += x; });
    await new Promise(setImmediate);
    return warnings;`;
  expect(await inProcess(script)).toEqual([
    expect.stringMatching(/^FANFOLD_SEQUENTIAL forEach runs on the calling thread.*assigns to `total`; use sum\(\)/),
  ]);
});
