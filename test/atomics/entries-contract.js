// The part of an owner's contract that concerns names, lifetimes and sequences.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';

export function describeEntries(factories) {
  const integer = (...args) => factories().remoteAtomicInteger(...args);
  const sequence = (...args) => factories().remoteSequence(...args);

  test('the first handle gives the initial value, though it is never used', () => {
    const name = randomUUID();
    integer(name, 1);
    expect(integer(name, 2).get()).toBe(1);
  });

  test('each type has names of its own', () => {
    const name = randomUUID();
    const values = [integer(name, 1).get(), factories().remoteAtomicLong(name, 2n).get(), sequence(name).next()];
    expect(values).toEqual([1, 2n, 0n]);
  });

  test('any string is a name', () => {
    const names = ['', '__proto__', 'constructor', 'a:b', 'a b\r\n\0', '\ud800', '\ud801', '😀', 'n'.repeat(100_000)];
    const atomics = names.map((name, i) => integer(name, i));
    expect(atomics.map((atomic) => atomic.get())).toEqual(names.map((_, i) => i));
    for (const atomic of atomics) atomic.destroy();
  });

  test.each([
    [[5], TypeError, /name must be a string/],
    [['n', 0, 5], TypeError, /ttlMs, timeoutMs/],
    [['n', 0, { ttl: 5 }], TypeError, /no option "ttl"/],
    [['n', 0, { ttlMs: 0 }], RangeError, /ttlMs/],
    [['n', 0, { timeoutMs: '5' }], TypeError, /timeoutMs/],
  ])('the arguments %j are refused', (args, Fault, message) => {
    expect(() => integer(...args)).toThrow(Fault);
    expect(() => integer(...args)).toThrow(message);
  });

  test('a destroyed entry starts again from the next handle that uses it', () => {
    const name = randomUUID();
    const [first, second] = [integer(name, 1), integer(name, 20)];
    first.destroy();
    expect([second.incrementAndGet(), first.get()]).toEqual([21, 21]);
  });

  test('an entry expires once it has been idle for ttlMs', async () => {
    const [brief, lasting] = [20, 600_000].map((ttlMs) => integer(randomUUID(), 1, { ttlMs }));
    brief.set(5);
    lasting.set(5);
    await sleep(100);
    expect([brief.get(), lasting.get()]).toEqual([1, 5]);
  });

  test('an update runs again when another handle gets in between', () => {
    const name = randomUUID();
    const seen = [];
    const result = integer(name).updateAndGet((value) => {
      if (seen.push(value) === 1) integer(name).set(10);
      return value + 1;
    });
    expect([seen, result]).toEqual([[0, 10], 11]);
  });

  test('a blocking call does not wait for pending async ones, and loses none of their replies', async () => {
    const atomic = integer(randomUUID());
    const pending = [atomic.async().updateAndGet((v) => v + 1), atomic.async().incrementAndGet()];
    for (let i = 0; i < 50; i++) {
      pending.push(integer(randomUUID(), i).async().get());
      await Promise.resolve();
      atomic.addAndGet(10);
    }
    expect((await Promise.all(pending)).slice(2)).toEqual(Array.from({ length: 50 }, (_, i) => i));
    expect(atomic.get()).toBe(502);
  });

  test('handles of a sequence draw from separate blocks', () => {
    const name = randomUUID();
    const [a, b] = [sequence(name, { start: 10n, blockSize: 2 }), sequence(name, { start: 99n, blockSize: 3 })];
    expect([a, b, a, a, b].map((ids) => ids.next())).toEqual([10n, 12n, 11n, 15n, 13n]);
  });

  test('a sequence ends rather than wrap', () => {
    const ids = sequence(randomUUID(), { start: 2n ** 63n - 3n });
    expect([ids.next(), ids.next()]).toEqual([2n ** 63n - 3n, 2n ** 63n - 2n]);
    expect(() => ids.next()).toThrow(/used up/);
  });

  test.each([[{ blockSize: 0 }], [{ blockSize: 1.5 }], [{ start: 0.5 }]])('a sequence refuses %j', (options) => {
    expect(() => sequence(randomUUID(), options)).toThrow(RangeError);
  });
}
