import { RemoteIntStream } from 'fanfold';
import { expect, test } from 'vitest';

const SIZE = 40;

/** Each gives a source of `SIZE` ones, and a lambda that tells how many the source has given. */
const CHANGERS = {
  'a generator that assigns to a variable'() {
    let given = 0;
    function* ones() {
      while (given++ < SIZE) yield 1;
    }
    return [ones(), () => given];
  },
  'an async generator that sets a field'() {
    const state = { given: 0 };
    async function* ones() {
      while (state.given++ < SIZE) yield await 1;
    }
    return [ones(), () => state.given];
  },
  'a generator whose helper fills an array'() {
    const log = [];
    const note = () => log.push(0);
    const alias = log;
    function* ones() {
      while (note() <= SIZE) yield 1;
    }
    return [ones(), () => alias.length];
  },
  'an iterable with an iterator of its own'() {
    let given = 0;
    return [{ [Symbol.iterator]: () => ({ next: () => ({ value: 1, done: given++ === SIZE }) }) }, () => given];
  },
};

test.each(Object.keys(CHANGERS))('a lambda sees each change made by %s', async (name) => {
  const [source, given] = CHANGERS[name]();
  const stream = RemoteIntStream.from(source)
    .with({ partitionSize: 4 })
    .filter((x) => x > 0)
    .map(given);
  expect((await stream.explain('sum')).stages[0].reason).toMatch(/which the source changes/);
  expect(await stream.sum()).toBe((SIZE * (SIZE + 1)) / 2);
});

test('a lambda travels if it and the source only read the same things', async () => {
  const config = { size: SIZE, factor: 3 };
  let given = 0;
  function* ones() {
    while (given++ < config.size) yield 1;
  }
  const stream = RemoteIntStream.from(ones()).with({ partitionSize: 4, strict: true });
  expect(await stream.map((x) => x * config.factor).sum()).toBe(3 * SIZE);
});

test('a captured stream keeps the properties that were added to it', async () => {
  const inner = Object.assign(RemoteIntStream.of(1, 2), { wanted: 1 });
  const outer = RemoteIntStream.range(0, 4).with({ partitionSize: 1 });
  expect(await outer.flatMap(() => inner.limit(inner.wanted ?? 2)).count()).toBe(4);
});
