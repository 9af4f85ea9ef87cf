// biome-ignore-all lint/performance/noDynamicNamespaceImportAccess: classes are picked by name
import * as fanfold from '@fanfold/atomics';
import { expect, test } from 'vitest';
import { TYPES } from './contract.js';
import { onThread } from './fixtures/threads.js';
import { MODELS } from './model.js';

const { fromHandle, LocalAtomicBoolean, LocalAtomicInteger, LocalAtomicLong, localAtomicInteger } = fanfold;

test.each(TYPES)('localAtomic%s gets or creates, under any name', (type) => {
  const named = fanfold[`localAtomic${type}`];
  const { values } = MODELS[type];
  const first = named('__proto__', values[1]);
  expect(first).toBeInstanceOf(fanfold[`LocalAtomic${type}`]);
  expect(named('__proto__', values[0])).toBe(first);
  expect([first.get(), named('').get()]).toEqual([values[1], values[0]]);
  expect(() => named(1)).toThrow(/name must be a string/);
});

test('local names belong to their thread', async () => {
  localAtomicInteger('mine', 5);
  expect(await onThread(({ localAtomicInteger }) => localAtomicInteger('mine').get())).toBe(0);
});

test('100,000 atomics share few buffers, and no cell', () => {
  const atomics = Array.from({ length: 100_000 }, (_, i) => new (i % 2 ? LocalAtomicLong : LocalAtomicInteger)(i));
  expect(new Set(atomics.map((atomic) => atomic.toHandle().state.view.buffer)).size).toBeLessThan(200);
  expect(atomics.every((atomic, i) => atomic.intValue() === i)).toBe(true);
});

test('the async view acts at once, and its promise is already settled', async () => {
  const atomic = new LocalAtomicInteger();
  const promise = atomic.async().incrementAndGet();
  expect(atomic.get()).toBe(1);
  expect(await Promise.race([promise, 'pending'])).toBe(1);
});

test('threads lose no update, and exactly one wins a flag', async () => {
  const atomics = [new LocalAtomicInteger(), new LocalAtomicLong(), new LocalAtomicBoolean()];
  const work = ({ fromHandle }, handles) => {
    const [ring, hits, flag] = handles.map((handle) => fromHandle(handle));
    for (let i = 0; i < 100_001; i++) {
      ring.getAndUpdate((value) => (value + 1) % 10);
      hits.incrementAndGet();
    }
    return flag.compareAndSet(false, true);
  };
  const handles = atomics.map((atomic) => atomic.toHandle());
  const wins = await Promise.all([1, 2, 3].map(() => onThread(work, handles)));
  expect([...atomics.map((atomic) => atomic.get()), wins.filter(Boolean).length]).toEqual([3, 300_003n, true, 1]);
});

test.each(['Local', 'AsyncLocal', 'Remote', 'AsyncRemote'])('a handle gives a %s atomic of the same class', (form) => {
  const Class = fanfold[`${form}AtomicLong`];
  const atomic = form.includes('Remote') ? new Class('handle') : new Class();
  expect(fromHandle(structuredClone(atomic.toHandle())).constructor).toBe(Class);
});

test.each(TYPES.filter((type) => type.endsWith('Reference')))('a local %s has no handle, and says what has', (type) => {
  const atomic = new fanfold[`LocalAtomic${type}`]();
  expect(() => atomic.toHandle()).toThrow(`use remoteAtomic${type}()`);
  expect(() => atomic.async().toHandle()).toThrow(`use remoteAtomic${type}()`);
});

test.each([[undefined], [null], [{}], [{ fanfold: '__proto__' }], [new LocalAtomicLong()]])(
  'fromHandle(%o) is refused',
  (value) => expect(() => fromHandle(value)).toThrow(/takes the result of toHandle/),
);
