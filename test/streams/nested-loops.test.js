// Streams long enough for `flatMap`'s inner streams to become nested loops, beside the same work in plain arrays.
import { RemoteDoubleStream, RemoteIntStream, RemoteStream } from 'fanfold';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RUNS, SEED } from './fixtures/model.js';
import { PlainLoop } from './fixtures/plain-loop.js';
import { inProcess } from './fixtures/program.js';
import { eachWay, pools, upTo } from './fixtures/ways.js';

const OUTER = 12_000;
const PlainInts = {
  from: (values) => PlainLoop.from('int', values),
  of: (...values) => PlainLoop.from('int', values),
  empty: () => PlainLoop.from('int', []),
  range: (start, end) => PlainLoop.from('int', upTo(Math.max(0, end - start), start)),
  rangeClosed: (start, end) => PlainInts.range(start, end + 1),
};

const source = fc.constantFrom(
  'Ints.range(0, x % 5)',
  'Ints.range(x % 3, x % 1000 === 999 ? 700 : 2)',
  'Ints.rangeClosed(x, x + 2)',
  'Ints.from(table)',
  'Ints.from([x, k])',
  'Ints.from(x % 4000 === 7 ? new Set([1, 2]) : [3])',
  'Ints.of(x, 1, ...table)',
  'Ints.of(x === 11_111 ? 0.5 : x)',
);
const stage = fc.constantFrom(
  '.map((y) => x ^ y)',
  '.map((x) => x + k)',
  '.map(double)',
  '.filter((y) => (x + y) % 3)',
  '.map((y) => (x === 11_500 ? y + 0.5 : y))',
  '.mapToObj((y) => [x, y]).mapToInt(([a, b]) => a - b)',
  '.flatMap((y) => Ints.range(0, y & 3).map((z) => z + y))',
  '.flatMap((y) => [y, x])',
  '.limit(2)',
);
const inner = fc.tuple(source, fc.array(stage, { maxLength: 3 })).map(([start, stages]) => start + stages.join(''));
const lambda = fc.oneof(
  inner.map((text) => `(x) => ${text}`),
  inner.map((text) => `(x) => (x % 2 ? ${text} : Ints.empty())`),
  inner.map((text) => `(x) => (x % 7 ? ${text} : [x, x])`),
  inner.map((text) => `(outer) => { const x = outer + 1; if (x % 5 === 0) return []; return ${text}; }`),
  inner.map((text) => `function (x) { if (x % 3000 === 0) return [k]; return ${text}; }`),
);
const ending = fc.constantFrom(
  '.sum()',
  '.toArray()',
  '.skip(3).limit(17_001).toArray()',
  '.reduce(0, (hash, y) => (hash * 31 + y) | 0)',
  '.filter((y) => y > 11_000).findFirst()',
  '.flatMap((y) => Ints.of(y, k)).max()',
);
const options = fc.constantFrom({}, { partitionSize: 10_000 }, { partitionSize: 10_000, tier: 'js' });

async function outcomeOf(Ints, text, open) {
  const scope = { Ints, k: 9, table: Int32Array.of(4, 5, 6), double: (y) => 2 * y, stream: open(Ints.range(0, OUTER)) };
  try {
    return await new Function(...Object.keys(scope), `'use strict'; return stream${text}`)(...Object.values(scope));
  } catch (error) {
    return error.name;
  }
}

test("random inner streams give the plain loop's elements and errors", async () => {
  const property = fc.asyncProperty(lambda, ending, options, async (mapper, end, settings) => {
    const text = `.flatMap(${mapper})${end}`;
    const expected = await outcomeOf(PlainInts, text, (stream) => stream);
    const actual = await outcomeOf(RemoteIntStream, text, (stream) => stream.with({ ...settings, executor: pools[0] }));
    expect(String(actual)).toBe(String(expected));
  });
  await fc.assert(property, { seed: SEED, numRuns: Math.ceil(RUNS / 5) });
}, 600_000);

describe.each(eachWay)('%s', (_, way) => {
  const outer = way(RemoteIntStream.range(0, OUTER), 10_000);

  test('an action that waits gets each inner element once, in order', async () => {
    const seen = [];
    await outer
      .flatMap((x) => RemoteIntStream.range(0, 3).map((y) => 3 * x + y))
      .forEachOrdered((y) => (seen.push(y) % 5000 === 1 ? Promise.resolve() : undefined));
    expect(seen).toEqual(upTo(3 * OUTER));
  });

  test('a vast inner range is cut short by limit', async () => {
    const stream = outer.flatMap((x) => RemoteIntStream.range(0, x < 11_000 ? 1 : 2 ** 31 - 1));
    expect(await stream.limit(11_004).sum()).toBe(0 + 1 + 2 + 3);
  });

  test("a lambda's names and strings do not reach the loop around it", async () => {
    // biome-ignore lint/suspicious/noShadowRestrictedNames: the generated loop uses that global
    const stream = outer.boxed().flatMap((Array) => RemoteStream.of('$rest;', '$x', Array));
    expect((await stream.toArray()).slice(-3)).toEqual(['$rest;', '$x', OUTER - 1]);
  });

  test('a variable that the source or the action changes is read anew for each element', async () => {
    let width = 1;
    function* widening() {
      for (let x = 0; x < 10 * OUTER; x++) {
        width = 1 + (x % 3);
        yield x;
      }
    }
    const inner = (x) => RemoteIntStream.range(0, width).map(() => x & 0);
    expect(await way(RemoteIntStream.from(widening()), 10_000).flatMap(inner).count()).toBe(20 * OUTER);

    let count = 0;
    width = 1;
    await outer.flatMap(inner).forEach(() => {
      if (++count === OUTER - 10) width = 2;
    });
    expect(count).toBe(OUTER + 10);
  });

  test('an inner stream of another kind is checked', async () => {
    const stream = outer.flatMap((x) => RemoteDoubleStream.of(x === 11_999 ? 0.5 : x));
    await expect(stream.sum()).rejects.toThrow(/flatMap.*0\.5/);
  });
});

test('no stream is made for most elements', async () => {
  const { result } = await inProcess(`
    const stream = RemoteIntStream.range(0, 2e6).sequential().flatMap((x) => RemoteIntStream.range(0, 3).map((y) => y));
    const session = new (await import('node:inspector/promises')).Session();
    session.connect();
    await session.post('Profiler.enable');
    await session.post('Profiler.startPreciseCoverage', { callCount: true });
    const sum = await stream.sum();
    const { result } = await session.post('Profiler.takePreciseCoverage');
    const counts = result.flatMap(({ functions }) => functions).filter(({ functionName }) => functionName === 'range');
    return { sum, made: counts.reduce((total, { ranges }) => total + ranges[0].count, 0) };`);
  expect(result.sum).toBe(6e6);
  expect(result.made).toBeGreaterThan(0);
  expect(result.made).toBeLessThan(5e5);
});
