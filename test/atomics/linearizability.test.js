// biome-ignore-all lint/performance/noDynamicNamespaceImportAccess: classes are picked by name
import * as fanfold from '@fanfold/atomics';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { hasOverlap, isLinearizable, startRecorders } from './linearizability.js';
import { MODELS } from './model.js';

const recorders = startRecorders();
afterAll(() => recorders.stop());

const forms = (form, types) => types.flatMap((type) => [`${form}Atomic${type}`, `Async${form}Atomic${type}`]);

test.each([...forms('Local', ['Integer', 'Long', 'Boolean']), ...forms('Remote', Object.keys(MODELS))])(
  'histories of a %s on three threads are linearizable',
  async (name) => {
    const type = name.split('Atomic')[1];
    const atomic = name.includes('Remote') ? new fanfold[name](name) : new fanfold[name]();
    const history = await recorders.record(type, atomic.toHandle());
    expect(history.flat()).toHaveLength(450);
    expect(isLinearizable(type, history)).toBe(true);
    // Every call on a local Boolean is a single instruction, so none may happen to overlap.
    if (!name.endsWith('LocalAtomicBoolean')) expect(hasOverlap(history)).toBe(true);
  },
);

test.each([
  [1, true],
  [3, false],
])('for a racy cell on %i threads the verdict is %s', async (threads, verdict) => {
  const racy = startRecorders({ threads, modules: [new URL('fixtures/racy-cell.js', import.meta.url).href] });
  onTestFinished(() => racy.stop());
  const history = await racy.record('Integer', new Int32Array(new SharedArrayBuffer(4)));
  expect(isLinearizable('Integer', history)).toBe(verdict);
});

test('a stale read passes only while the write is under way', () => {
  const write = { method: 'set', args: [1], result: undefined, start: 0, end: 2 };
  const read = (start) => ({ method: 'get', args: [], result: 0, start, end: 4 });
  expect([1, 3].map((start) => isLinearizable('Integer', [[write], [read(start)]]))).toEqual([true, false]);
});
