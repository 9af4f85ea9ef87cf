import { LongAdder, RemoteIntStream } from 'fanfold';
import { describe, expect, test } from 'vitest';
import { inProcess } from './fixtures/child.js';
import { failureOf } from './fixtures/work.js';

class TooLarge extends RangeError {
  name = 'TooLarge';
  constructor(value) {
    super(`${value} is too large`, { cause: new TypeError('the cause') });
    this.value = value;
  }
}

class Verdict {
  constructor(value) {
    this.value = value;
  }
}

const hits = new LongAdder();
const sentinel = new Error('made beforehand');
const numbers = RemoteIntStream.range(0, 1000).with({ partitionSize: 10, strict: true });

// A pure lambda throws again on the calling thread. Any other's error has to be carried back.
describe.each([
  ['a pure lambda', numbers],
  ['a lambda beside a side effect', numbers.peek(() => hits.increment())],
])('from %s', (_, stream) => {
  const failingWith = (make) =>
    stream.map((x) => {
      if (x % 100 === 77) throw make(x);
      return x;
    });

  test('the first error arrives with its class, cause and fields', async () => {
    const error = await failureOf(failingWith((x) => new TooLarge(x)).sum());
    expect(error).toBeInstanceOf(TooLarge);
    expect(error).toMatchObject({ name: 'TooLarge', message: '77 is too large', value: 77 });
    expect(error.cause).toBeInstanceOf(TypeError);
    expect(Object.keys(error)).toEqual(['name', 'value']);
  });

  test('the first error in encounter order wins, though a later one is thrown sooner', async () => {
    const racing = stream.map((x) => {
      for (let i = 0; x === 5 && i < 2e7; i++) x = [x][0];
      if (x === 5 || x > 9) throw new TooLarge(x);
      return x;
    });
    expect((await failureOf(racing.toArray())).value).toBe(5);
  });

  test('an error keeps its class and other fields when one field is a function', async () => {
    const error = await failureOf(failingWith((x) => Object.assign(new TooLarge(x), { retry: () => x })).count());
    expect([error instanceof TooLarge, error.value]).toEqual([true, 77]);
  });

  test('errors inside an AggregateError keep their classes', async () => {
    const error = await failureOf(failingWith((x) => new AggregateError([new TooLarge(x)])).sum());
    expect(error.errors[0]).toBeInstanceOf(TooLarge);
  });

  test('a captured error arrives as itself', async () => {
    expect(await failureOf(failingWith(() => sentinel).sum())).toBe(sentinel);
  });

  test.each([[() => undefined], [(x) => `${x}`], [(x) => BigInt(x)], [(x) => ({ x })], [(x) => new Verdict(x)]])(
    'what %s gives can be thrown',
    async (make) => expect(await failureOf(failingWith(make).sum())).toStrictEqual(make(77)),
  );

  test('an overflow of the stack is a RangeError, and no crash', async () => {
    const descend = (n) => descend(n + 1) + 1;
    expect(await failureOf(stream.map(descend).sum())).toBeInstanceOf(RangeError);
  });

  test('an error past a short-circuit is no error', async () => {
    const failing = failingWith((x) => new TooLarge(x));
    const answers = [failing.anyMatch((x) => x === 76), failing.limit(77).count(), failing.findFirst()];
    expect(await Promise.all(answers)).toEqual([true, 77, 0]);
  });
});

test('an effect is not repeated to find an error', async () => {
  const calls = new LongAdder();
  const failing = numbers.forEach((x) => {
    if (x <= 77) calls.increment();
    if (x === 77) throw new TooLarge(x);
  });
  await failureOf(failing);
  expect(calls.sum()).toBe(78n);
});

test('a stack from a worker has the lines and columns that it has on the calling thread', async () => {
  const [fromWorker, fromHere] = await inProcess(`
    const { writeFileSync, mkdtempSync, rmSync } = await import('node:fs');
    const folder = mkdtempSync((await import('node:os')).tmpdir() + '/fanfold-');
    writeFileSync(folder + '/user.mjs', \`
      function check(x) {
        if (x > 5) throw new Error('bad');
      }
      export const lambda = (x) => check(x + Math.random());\`);
    const { lambda } = await import(folder + '/user.mjs');
    const stream = RemoteIntStream.range(0, 10).with({ partitionSize: 2, strict: true });
    const framesOf = (each) => each.forEach(lambda).catch(({ stack }) => stack.split('\\n').slice(1, 3));
    return Promise.all([stream, stream.sequential()].map(framesOf)).finally(() => rmSync(folder, { recursive: true }));`);
  const placesOf = (frames) => frames.map((frame) => frame.match(/user\.mjs:\d+:\d+/)?.[0]);
  expect(placesOf(fromHere)).toEqual(['user.mjs:3:26', 'user.mjs:5:36']);
  expect(placesOf(fromWorker)).toEqual(placesOf(fromHere));
});
