// What `console.log` shows. It uses the build, since a bundler may rename classes.
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { fromRoot } from './fixtures/consumer.js';

const fanfold = await import(fromRoot('dist/index.js'));
const { RemoteIntStream, RemoteStream } = fanfold;
const shown = (value) => inspect(value, { breakLength: Infinity });

test('a stream shows what is known of it, and runs nothing', () => {
  const fail = () => expect.unreachable();
  const hint = '(await toArray() for its elements)';
  expect(shown(RemoteIntStream.range(0, 9).filter(fail).limit(3))).toBe(
    `RemoteIntStream ${hint} { sourceLength: 9, stages: [ 'filter', 'limit(3)' ] }`,
  );
  expect(shown(RemoteStream.from({ [Symbol.iterator]: fail }))).toBe(`RemoteStream ${hint} { stages: [] }`);
  expect(shown(RemoteStream.fromColumns({ 'a\u001b': [1] }))).toBe(
    `RemoteStream ${hint} { sourceLength: 1, stages: [], fields: [ 'a\\x1B' ] }`,
  );
});

test('a table shows its columns and their types', async () => {
  const { openTable } = await import(fromRoot('dist/io.js'));
  const open = (name) => openTable(fromRoot(`test/node_modules/vega-datasets/data/${name}`));
  expect(shown(await open('stocks.csv'))).toBe("Table { symbol: 'string', date: 'date', price: 'number' }");
  expect(shown(await open('flights-200k.arrow'))).toBe(
    "Table (200000 rows) { delay: 'number', distance: 'number', time: 'number' }",
  );
});

test('a plan shows its stages under headings, and is otherwise plain data', async () => {
  const plan = await RemoteIntStream.range(0, 9).explain('sum');
  expect(shown(plan)).toBe('stage  tier  runs on  reason\nsum    simd  workers');
  expect({ ...plan }).toStrictEqual({ stages: [{ op: 'sum', tier: 'simd', runsOn: 'workers' }] });
});

test.each([
  ['Integer', [3], '{ value: 3 }'],
  ['Long', [3n], '{ value: 3n }'],
  ['Boolean', [true], '{ value: true }'],
  ['Reference', [{ a: 'b' }], "{ value: { a: 'b' } }"],
  ['MarkableReference', ['a', true], "{ reference: 'a', mark: true }"],
  ['StampedReference', ['a', 7], "{ reference: 'a', stamp: 7 }"],
])('a local %s shows its value, and a remote one its name', (type, initial, contents) => {
  const local = new fanfold[`LocalAtomic${type}`](...initial);
  const remote = fanfold[`remoteAtomic${type}`]('shown', ...initial);
  expect([local, local.async(), remote, remote.async()].map(shown)).toEqual([
    `LocalAtomic${type} ${contents}`,
    `AsyncLocalAtomic${type} ${contents}`,
    `RemoteAtomic${type} { name: 'shown' }`,
    `AsyncRemoteAtomic${type} { name: 'shown' }`,
  ]);
});

test('adders and accumulators show their totals, and a sequence its name', () => {
  const [adder, highest] = [new fanfold.LongAdder(), new fanfold.DoubleAccumulator(Math.max, 0)];
  adder.add(5);
  highest.accumulate(2.5);
  expect([adder, highest, fanfold.remoteSequence('ids')].map(shown)).toEqual([
    'LongAdder { sum: 5n }',
    'DoubleAccumulator { value: 2.5 }',
    "RemoteSequence { name: 'ids' }",
  ]);
});

test.each([2, null])('a reference that holds itself can be shown to the depth %s', (depth) => {
  const reference = new fanfold.LocalAtomicReference();
  reference.set(reference);
  expect(inspect(reference, { depth })).toMatch(/^LocalAtomicReference {\s+value: LocalAtomicReference/);
});
