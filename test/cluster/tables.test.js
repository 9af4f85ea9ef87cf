import { Aggregators, RemoteIntStream, RemoteStream } from 'fanfold';
import { beforeAll, expect, test } from 'vitest';
import { bytesServed, describeWithRedis, failureOf, sharedRig, talliesOf } from './fixtures/rig.js';
import { plainReport, report, salesOf } from './fixtures/sales.js';

const { count, sum } = Aggregators;
const sales = salesOf(40_000);
const totalOf = (tallies, name) => tallies.reduce((total, tally) => total + tally[name], 0);

describeWithRedis('stored tables', () => {
  const rig = sharedRig({ nodes: 2 });
  const stored = () => rig.cluster.rows('sales').with({ strict: true });
  const versionOf = async (name) => JSON.parse(await rig.raw.hget(rig.key('datasets'), JSON.stringify(name))).version;
  beforeAll(() => rig.cluster.store('sales', RemoteStream.from(sales), { partitionSize: 10_000 }));

  test('a node fetches only the columns that a run uses, and each of them once', async () => {
    const fetches = async (run) => totalOf(await talliesOf(rig.nodes, run), 'fetched');
    expect(
      await fetches(() =>
        stored()
          .mapToInt((s) => s.id)
          .sum(),
      ),
    ).toBe(4);
    expect(
      await fetches(() =>
        stored()
          .filter((s) => s.isPaid && s.id > 5)
          .count(),
      ),
    ).toBe(4);
    expect(await fetches(() => report(stored()))).toBe(12);
    expect(await fetches(() => report(stored()))).toBe(0);
  });

  test("groupBy runs on both nodes, gives the plain loop's groups, and moves no rows", async () => {
    expect(await report(stored())).toEqual(plainReport(sales));
    const tallies = await talliesOf(rig.nodes, () => report(stored()));
    expect(tallies.map(({ elements }) => elements)).toEqual([20_000, 20_000]);
    // The smallest column has 160,000 bytes.
    expect(await bytesServed(rig.raw, () => report(stored()))).toBeLessThan(100_000);
  });

  test('a partial table has only the keys of its own groups', async () => {
    const people = RemoteIntStream.range(0, 50_000).mapToObj((id) => ({ id, name: `a person with the number ${id}` }));
    await rig.cluster.store('people', people);
    const few = () =>
      rig.cluster
        .rows('people')
        .filter((p) => p.id < 2)
        .groupBy({ name: (p) => p.name })
        .toArray();
    expect(await few()).toEqual([0, 1].map((id) => ({ name: `a person with the number ${id}` })));
    expect(await bytesServed(rig.raw, few)).toBeLessThan(100_000);
  });

  test.each([
    ['toArray', (rows) => rows.toArray(), () => sales],
    ['count', (rows) => rows.count(), () => sales.length],
    ['skip and limit', (rows) => rows.skip(9998).limit(4).toArray(), () => sales.slice(9998, 10_002)],
    [
      'a filter of whole rows',
      (rows) => rows.filter((s) => s.id % 999 === 0).toArray(),
      () => sales.filter((s) => s.id % 999 === 0),
    ],
    ['a lambda that uses no field', (rows) => rows.mapToInt(() => 2).sum(), () => 2 * sales.length],
    [
      'sorted',
      (rows) =>
        rows
          .sorted((s) => s.id, true)
          .limit(2)
          .toArray(),
      () => sales.slice(-2).reverse(),
    ],
    [
      'distinct',
      (rows) =>
        rows
          .map((s) => s.city)
          .distinct()
          .toArray(),
      () => [...new Set(sales.map((s) => s.city))],
    ],
    [
      'short morsels',
      (rows) => report(rows.limit(40).with({ partitionSize: 3 })),
      () => plainReport(sales.slice(0, 40)),
    ],
    ['sequential', (rows) => report(rows.sequential()), () => plainReport(sales)],
    ['cache', async (rows) => report((await rows.cache()).with({ executor: undefined })), () => plainReport(sales)],
    [
      'concat',
      (rows) => report(RemoteStream.concat(rows, rows).with({ executor: rig.cluster })),
      () => plainReport([...sales, ...sales]),
    ],
  ])("%s gives the plain loop's answer", async (_, run, plain) => {
    expect(await run(stored())).toEqual(plain());
  });

  const ODD = [1, -0, Number.NaN, 'a', '\ud800', 2n ** 70n, true, null, undefined, new Date(5), new Date(Number.NaN)];

  test.each([
    ['a field of every type at once', ODD.map((value) => ({ value }))],
    ['nulls', [{ a: 1 }, { a: null }, { a: null }, { a: null }, { a: 2n }]],
    ['odd names', [JSON.parse('{ "__proto__": 1, "": 2, "\\"version\\":\\"ab\\"": 3 }')]],
    ['rows without fields', [{}, {}, {}]],
    ['strings', ['a', 'b', undefined, 'a', '']],
    ['bigints', [1n, -(2n ** 63n), 3n]],
    ['numbers and then a string', [1, 2, 3.5, 'four']],
  ])('a stream of %s comes back as it went in', async (name, elements) => {
    await rig.cluster.store(name, RemoteStream.from(elements), { partitionSize: 2 });
    const rows = rig.cluster.rows(name);
    expect(await rows.sequential().toArray()).toStrictEqual(elements);
    expect(
      await rows
        .with({ strict: true })
        .filter(() => true)
        .toArray(),
    ).toStrictEqual(elements);
  });

  test('keys of several types are grouped on the nodes', async () => {
    await rig.cluster.store(
      'odd',
      [...ODD, ...ODD].map((key) => ({ key })),
      { partitionSize: 11 },
    );
    const groups = await rig.cluster
      .rows('odd')
      .groupBy({ key: (row) => row.key }, { n: count() })
      .toArray();
    expect(groups).toEqual(ODD.map((key) => ({ key: key === 0 ? 0 : key, n: 2 })));
  });

  test('rows have every field that any had, from an array, an iterator or an async one', async () => {
    const given = [{ a: 1 }, { a: 2 }, { b: 'x' }, { b: 'y' }, { c: true, a: 3 }];
    async function* later() {
      yield* given;
    }
    for (const source of [given, given.values(), later()]) {
      await rig.cluster.store('ragged', source, { partitionSize: 2 });
      const rows = rig.cluster.rows('ragged');
      expect(await rows.toArray()).toStrictEqual(given.map(({ a, b, c }) => ({ a, b, c })));
      expect(await rows.aggregate({ a: sum((r) => r.a), b: count((r) => r.b === 'y') })).toEqual({ a: 6, b: 1 });
    }
  });

  test('a table without rows keeps its columns', async () => {
    await rig.cluster.store(
      'none',
      RemoteStream.fromColumns({ a: [1], b: ['x'] }).filter(() => false),
    );
    expect(await rig.cluster.rows('none').toColumns()).toEqual({ a: [], b: [] });
  });

  test('a stream of objects that are numbers is a dataset of doubles, which rows() reads too', async () => {
    await rig.cluster.store('boxed', RemoteStream.of(1, 2, 3.5), { partitionSize: 2 });
    expect(await rig.cluster.doubles('boxed').sum()).toBe(6.5);
    expect(
      await rig.cluster
        .rows('boxed')
        .map((x) => `${x}`)
        .toArray(),
    ).toEqual(['1', '2', '3.5']);
  });

  test('a stream of typed arrays is a dataset of their numbers', async () => {
    const blocks = RemoteIntStream.range(0, 3).mapToObj((i) => new Int32Array(5000).fill(i));
    for (const executor of [undefined, rig.cluster]) {
      await rig.cluster.store('blocks', blocks.with({ executor }));
      expect(await rig.cluster.ints('blocks').sum()).toBe(15_000);
    }
  });

  test('a table can be replaced by a query of itself', async () => {
    await rig.cluster.store('self', sales.slice(0, 10));
    await rig.cluster.store('self', rig.cluster.rows('self').groupBy({ isPaid: (s) => s.isPaid }, { n: count() }));
    expect(await rig.cluster.rows('self').toArray()).toEqual([
      { isPaid: false, n: 4 },
      { isPaid: true, n: 6 },
    ]);
  });

  test('explain() shows kernels on the nodes', async () => {
    const { stages } = await stored()
      .filter((s) => s.city === 'Oslo')
      .explain('count');
    expect(stages.map(({ runsOn, tier }) => [runsOn, tier === 'js'])).toEqual(Array(2).fill(['workers', false]));
  });

  test.each([
    [
      'a field that is no column',
      () =>
        stored()
          .filter((s) => s.prize > 1)
          .count(),
      /"prize".*"id", "city", "price"/,
    ],
    ['a table read as numbers', () => rig.cluster.ints('sales').sum(), /"sales" is not one of numbers.*rows\(\)/],
    ['a nested field', () => rig.cluster.store('sales', [{ tags: [] }]), /store takes fields.*"tags"/],
    ['a symbol', () => rig.cluster.store('sales', [{ tag: Symbol.for('x') }]), /symbol, which "tag" holds/],
  ])('%s is a TypeError, and the table stays', async (_, run, message) => {
    const error = await failureOf(run());
    expect([error.constructor, error.message]).toEqual([TypeError, expect.stringMatching(message)]);
    expect(await stored().count()).toBe(sales.length);
  });

  test('a damaged column fails only the runs that use it, and a damaged directory fails all', async () => {
    await rig.cluster.store('hurt', [{ a: 1, b: 2 }]);
    const key = rig.key(`data:${await versionOf('hurt')}`);
    await rig.raw.hset(key, '0:1', Buffer.alloc(4));
    const rows = rig.cluster.rows('hurt');
    expect(await rows.mapToInt((r) => r.a).sum()).toBe(1);
    const damaged = (message) => ({ code: 'FANFOLD_CLUSTER_DAMAGED', message: expect.stringMatching(message) });
    expect(await failureOf(rows.mapToInt((r) => r.b).sum())).toMatchObject(damaged(/checksum of partition 0/));
    await rig.raw.hdel(key, 'directory');
    expect(await failureOf((await rig.connect()).rows('hurt').count())).toMatchObject(damaged(/lost the directory/));
  });
});
