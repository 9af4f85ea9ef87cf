// What every form of every type must do. The same suite runs against each owner of remote values.
import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { describeEntries } from './entries-contract.js';
import { apply, defaultArguments, MODELS, randomOperation, seededPick, stateOf, withFunctions } from './model.js';

export const TYPES = Object.keys(MODELS);

/** Gives what `act` throws or rejects with, and checks that it fails in the way of its form. */
async function failureOf(act, isAsync) {
  let outcome;
  try {
    outcome = act();
  } catch (error) {
    expect(isAsync, 'an async form rejects, and does not throw').toBe(false);
    return error;
  }
  expect(outcome).toBeInstanceOf(Promise);
  return outcome.then(expect.unreachable, (error) => error);
}

const boom = () => {
  throw new URIError('boom');
};

const BAD_CALLS = [
  ['Integer', (a) => a.set(1.5), RangeError, /1\.5 is not a 32-bit integer/],
  ['Integer', (a) => a.addAndGet(2 ** 31), RangeError, /2147483648.*Long/],
  ['Integer', (a) => a.getAndSet(Number.NaN), RangeError, /NaN/],
  ['Integer', (a) => a.getAndAdd(1n), TypeError, /1n/],
  ['Integer', (a) => a.set(), TypeError, /undefined/],
  ['Integer', (a) => a.compareAndSet('0', 1), TypeError, /"0"/],
  ['Integer', (a) => a.compareAndExchange(9, 0.5), RangeError, /0\.5/],
  ['Integer', (a) => a.updateAndGet(() => 0.5), RangeError, /0\.5/],
  ['Integer', (a) => a.updateAndGet(async () => 1), TypeError, /a promise/],
  ['Integer', (a) => a.getAndUpdate(boom), URIError, /boom/],
  ['Integer', (a) => a.accumulateAndGet((v, x) => v + x, 1), TypeError, /fn must be a function/],
  ['Long', (a) => a.set(2n ** 63n), RangeError, /9223372036854775808 does not fit in 64 bits/],
  ['Long', (a) => a.addAndGet(-(2n ** 63n) - 1n), RangeError, /64 bits/],
  ['Long', (a) => a.set(2 ** 53), RangeError, /safe integer/],
  ['Long', (a) => a.set('1'), TypeError, /bigint/],
  ['Long', (a) => a.getAndAccumulate(1n, () => {}), TypeError, /undefined/],
  ['Boolean', (a) => a.set(1), TypeError, /true or false/],
  ['Boolean', (a) => a.compareAndSet(false, 'true'), TypeError, /true or false/],
  ['Reference', (a) => a.updateAndGet(boom), URIError, /boom/],
  ['Reference', (a) => a.getAndUpdate('x'), TypeError, /fn must be a function/],
  ['MarkableReference', (a) => a.set('a'), TypeError, /true or false/],
  ['MarkableReference', (a) => a.attemptMark(null, 1), TypeError, /true or false/],
  ['StampedReference', (a) => a.set('a', 0.5), RangeError, /0\.5/],
  ['StampedReference', (a) => a.compareAndSet(null, 'a', 0), TypeError, /undefined/],
];

const CONVERSIONS = ['intValue', 'longValue', 'floatValue', 'doubleValue', 'byteValue', 'shortValue'];

/** The tests of one form. `create(type, ...initial)` makes a new atomic, as in `create('StampedReference', 'a', 1)`. */
export function describeForm(title, { create, isAsync, isRemote }) {
  describe(title, () => {
    test.each(TYPES)('%s follows its model through random calls, from its default value', async (type) => {
      const pick = seededPick(7);
      const atomic = create(type);
      const unused = new Set(Object.keys(MODELS[type].methods));
      let state = stateOf(defaultArguments(type));
      for (let i = 0; i < 200; i++) {
        const operation = i === 0 ? { method: 'get', args: [] } : randomOperation(type, pick);
        const outcome = atomic[operation.method](...withFunctions(type, operation.args));
        const [next, result] = apply(type, state, operation);
        expect([i, outcome instanceof Promise, await outcome]).toEqual([i, isAsync, result]);
        unused.delete(operation.method);
        state = next;
      }
      expect([...unused]).toEqual([]);
    });

    if (isAsync)
      test.each(TYPES)('%s takes calls in order, though none is awaited', async (type) => {
        const pick = seededPick(11);
        const atomic = create(type);
        const operations = Array.from({ length: 300 }, () => randomOperation(type, pick));
        let state = stateOf(defaultArguments(type));
        const expected = operations.map((operation) => {
          const [next, result] = apply(type, state, operation);
          state = next;
          return result;
        });
        const outcomes = operations.map(({ method, args }) => atomic[method](...withFunctions(type, args)));
        expect(await Promise.all(outcomes)).toEqual(expected);
      });

    if (!isAsync)
      test.each(TYPES)('%s shares its value with async()', async (type) => {
        const atomic = create(type);
        const { values, tags = [] } = MODELS[type];
        const view = atomic.async();
        await view.set(values[1], tags[1]);
        expect([atomic.get(), atomic.async() === view]).toEqual([values[1], true]);
      });

    test.each([
      ['Integer', 200, [200, 200n, 200, 200, -56, 200]],
      ['Integer', -(2 ** 31) + 65_535, [-2147418113, -2147418113n, -2147418112, -2147418113, -1, -1]],
      ['Long', 2n ** 63n - 1n, [-1, 2n ** 63n - 1n, 2 ** 63, 2 ** 63, -1, -1]],
      // Rounded to a double first, this would fall on a tie and go down to 2^60.
      ['Long', 2n ** 60n + 2n ** 36n + 1n, [1, 2n ** 60n + 2n ** 36n + 1n, 2 ** 60 + 2 ** 37, 2 ** 60 + 2 ** 36, 1, 1]],
    ])('%s %s narrows as in Java', async (type, initial, expected) => {
      const atomic = create(type, initial);
      expect(await Promise.all(CONVERSIONS.map((method) => atomic[method]()))).toEqual(expected);
    });

    test('an Integer takes -0 as 0, and a Long takes a safe integer', async () => {
      expect(await create('Integer', -0).get()).toBe(0);
      expect(await create('Integer').compareAndSet(-0, 1)).toBe(true);
      expect(await create('Long', 5).addAndGet(2)).toBe(7n);
    });

    test.each([
      ['MarkableReference', true],
      ['StampedReference', 4],
    ])('%s puts its tag in a holder', async (type, tag) => {
      const holder = [];
      expect([await create(type, 'a', tag).get(holder), holder]).toEqual(['a', [tag]]);
    });

    test.each([
      ['Integer', [-5], '-5'],
      ['Long', [5n], '5'],
      ['Boolean', [true], 'true'],
      ['Reference', [], 'null'],
      ['MarkableReference', ['a', true], 'a (true)'],
      ['StampedReference', ['a', 2], 'a (2)'],
    ])('%s gives text at once', (type, initial, text) => {
      const expected = isAsync && isRemote ? expect.stringMatching(`^AsyncRemoteAtomic${type}\\(.+\\)$`) : text;
      expect(`${create(type, ...initial)}`).toEqual(expected);
    });

    test(`references compare by ${isRemote ? 'content' : 'identity'}`, async () => {
      const [first, twin] = [
        { a: 1, b: [2n] },
        { b: [2n], a: 1 },
      ];
      expect(await create('Reference', first).compareAndSet(twin, 1)).toBe(isRemote);
      expect(await create('MarkableReference', first).attemptMark(twin, true)).toBe(isRemote);
      expect(await create('StampedReference', first).compareAndSet(twin, 1, 0, 1)).toBe(isRemote);
      expect(await create('Reference', first).compareAndSet(first, 1)).toBe(true);
      expect(await create('Reference', Number.NaN).compareAndSet(Number.NaN, 1)).toBe(true);
      expect(await create('Reference', 0).compareAndSet(-0, 1)).toBe(false);
      expect(await create('Reference', null).compareAndSet(undefined, 1)).toBe(false);
    });

    test.each(BAD_CALLS)('%s refuses %s, and keeps its value', async (type, call, Fault, message) => {
      const atomic = create(type);
      const error = await failureOf(() => call(atomic), isAsync);
      expect(error).toBeInstanceOf(Fault);
      expect(error.message).toMatch(message);
      expect(await atomic.get()).toBe(MODELS[type].values[0]);
    });

    test.each([
      ['Integer', [0.5], RangeError],
      ['Long', [2n ** 64n], RangeError],
      ['Boolean', [0], TypeError],
      ['MarkableReference', ['a', 1], TypeError],
      ['StampedReference', ['a', true], TypeError],
    ])('%s refuses the initial value %s', (type, initial, Fault) => {
      expect(() => create(type, ...initial)).toThrow(Fault);
    });

    if (isRemote) describeRemoteCalls(create, isAsync);
  });
}

function describeRemoteCalls(create, isAsync) {
  test.each(TYPES)('%s commits invoke() whole, or not at all', async (type) => {
    const atomic = create(type);
    const { values, tags = [] } = MODELS[type];
    const change = (local) => [local.set(values[1], tags[1]), local.get()][1];
    expect(await failureOf(() => atomic.invoke((local) => boom(change(local))), isAsync)).toBeInstanceOf(URIError);
    expect(await failureOf(() => atomic.invoke(async (local) => change(local)), isAsync)).toBeInstanceOf(TypeError);
    expect([await atomic.invoke(change, false), await atomic.get()]).toEqual([values[1], values[0]]);
    expect([await atomic.invoke(change), await atomic.get()]).toEqual([values[1], values[1]]);
    await atomic.destroy();
    expect(await atomic.get()).toBe(values[0]);
  });

  test('a reference holds a faithful copy', async () => {
    const value = {
      primitives: [undefined, null, -0, Number.NaN, -Infinity, 2n ** 70n, '\ud800\0"', ['bigint', '1']],
      containers: [new Map([[{}, new Set([1n])]]), new Date(5), /a/gi, Float64Array.of(-0), BigInt64Array.of(1n)],
      long: 'x'.repeat(200_000),
      ...JSON.parse('{ "__proto__": 1 }'),
    };
    value.self = value;
    const copy = await create('Reference', value).get();
    expect(copy).toEqual(value);
    expect([copy === value, copy.self === copy, Object.hasOwn(copy, '__proto__')]).toEqual([false, true, true]);
  });

  test('a reference is copied when the call is made', async () => {
    const atomic = create('Reference');
    const [first, second] = [['first'], ['second']];
    const outcomes = [atomic.set(first), atomic.compareAndSet(first, second), atomic.get()];
    first.pop();
    second.pop();
    expect(await Promise.all(outcomes)).toEqual([undefined, true, ['second']]);
  });

  test.each([
    [() => {}, /a function/],
    [{ deep: [Symbol('s')] }, /a symbol/],
    [new (class Point {})(), /Point/],
    [new WeakMap(), /WeakMap/],
  ])('a reference refuses %o, and keeps its value', async (value, message) => {
    const atomic = create('Reference', 'kept');
    const calls = [() => atomic.set(value), () => atomic.compareAndSet('kept', value)];
    for (const call of [...calls, () => atomic.updateAndGet(() => value)]) {
      const expected = { name: 'TypeError', message: expect.stringMatching(message) };
      expect(await failureOf(call, isAsync)).toMatchObject(expected);
    }
    expect(await atomic.get()).toBe('kept');
  });
}

/**
 * The whole contract of one owner. `factories()` is called inside tests, and gives an object with every
 * `remoteAtomicX` and `remoteSequence`: the `fanfold` module, or a cluster.
 */
export function describeOwner(title, factories) {
  const create = (type, ...initial) => factories()[`remoteAtomic${type}`](randomUUID(), ...initial);
  describeForm(`${title}, blocking`, { create, isAsync: false, isRemote: true });
  describeForm(`${title}, async`, { create: (...args) => create(...args).async(), isAsync: true, isRemote: true });
  describe(`${title}, by name`, () => describeEntries(factories));
}
