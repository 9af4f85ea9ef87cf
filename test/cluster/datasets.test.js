import { ClusterError } from '@fanfold/cluster';
import { RemoteDoubleStream, RemoteIntStream, RemoteLongStream } from 'fanfold';
import { expect, test } from 'vitest';
import { homesOf } from '../../packages/cluster/src/dispatch/homes.ts';
import { describeWithRedis, failureOf, openRig, sharedRig, talliesOf, until } from './fixtures/rig.js';

async function* chunks() {
  yield Int32Array.of(1, 2, 3);
  yield 4;
}

test('homes follow the workers, and most stay put when a node joins', () => {
  const members = ['1badb002', '8badf00d', 'deadbeef', 'feedface'].map((id, at) => ({ id, workers: at === 0 ? 2 : 1 }));
  const [before, after] = [members.slice(0, 3), members].map((some) => homesOf('c0ffee00', 1000, some));
  expect(members.map(({ id }) => after.filter((home) => home === id).length)).toEqual([400, 200, 200, 200]);
  expect(after.filter((home, at) => home === before[at]).length).toBeGreaterThan(650);
});

describeWithRedis('datasets', () => {
  const rig = sharedRig({ nodes: 1, nodeArgs: ['--cache-mb', '1'] });
  const manifestOf = async (name) => JSON.parse(await rig.raw.hget(rig.key('datasets'), JSON.stringify(name)));
  const dataKeyOf = async (name) => rig.key(`data:${(await manifestOf(name)).version}`);

  test.each([
    ['an Int32Array', () => Int32Array.of(-(2 ** 31), 0, 7), {}, 'ints', 'int32', [-(2 ** 31), 0, 7]],
    ['a view of bytes', () => Uint8Array.of(9, 1, 2, 255).subarray(1), {}, 'ints', 'int32', [1, 2, 255]],
    ['a BigInt64Array', () => BigInt64Array.of(2n ** 63n - 1n), {}, 'longs', 'int64', [2n ** 63n - 1n]],
    ['odd doubles', () => Float64Array.of(-0, NaN, 5e-324), {}, 'doubles', 'float64', [-0, NaN, 5e-324]],
    ['a plain array', () => [1, 2, 3], {}, 'ints', 'float64', [1, 2, 3]],
    ['bigints', () => new Set([1n, 2n]), { as: 'int64' }, 'longs', 'int64', [1n, 2n]],
    ['an async iterable', chunks, { as: 'int32' }, 'ints', 'int32', [1, 2, 3, 4]],
    ['a stream', () => RemoteLongStream.range(0, 5).map((n) => n * n), {}, 'longs', 'int64', [0n, 1n, 4n, 9n, 16n]],
    ['an Int stream as doubles', () => RemoteIntStream.of(1, 2), { as: 'float64' }, 'doubles', 'float64', [1, 2]],
    ['nothing', () => RemoteDoubleStream.empty(), {}, 'doubles', 'float64', []],
  ])('store() takes %s', async (name, values, options, read, type, expected) => {
    await rig.cluster.store(name, values(), { partitionSize: 2, ...options });
    const stored = await rig.cluster[read](name)
      .map((x) => x)
      .toArray();
    expect([(await manifestOf(name)).type, [...stored]]).toEqual([type, expected]);
  });

  test.each([
    [[5, [1]], TypeError, /name must be a string/],
    [['kept', 5], TypeError, /iterable/],
    [['kept', [1], { as: 'int8' }], TypeError, /'int32', 'int64' or 'float64'/],
    [['kept', [1], { size: 1 }], TypeError, /no option "size"/],
    [['kept', [1], { partitionSize: 0 }], RangeError, /partitionSize/],
    [['kept', [1, 2, 3.5], { as: 'int32', partitionSize: 1 }], RangeError, /3\.5/],
    [['kept', [1, 'two']], TypeError, /"two"/],
  ])('store(...%j) fails, and leaves the old dataset', async (args, Fault, message) => {
    await rig.cluster.store('kept', [42]);
    const error = await failureOf(rig.cluster.store(...args));
    expect([error.constructor, error.message]).toEqual([Fault, expect.stringMatching(message)]);
    expect(await rig.cluster.ints('kept').sum()).toBe(42);
    for (const key of await rig.keys('data:*')) expect(await rig.raw.hget(key, 'state')).not.toBe('staged');
  });

  test('any string is a name, and list() and drop() take it as it is', async () => {
    const { cluster } = await openRig({ redis: rig.redis });
    const names = [
      '',
      '*',
      '__proto__',
      'a:b',
      'a b\r\n\0',
      '"version":"00"',
      "'; return 1 --",
      '\ud800',
      '\ud801',
      '😀',
    ];
    for (const [at, name] of names.entries()) await cluster.store(name, [at]);
    expect(await cluster.list()).toEqual(names.toSorted());
    expect(await Promise.all(names.map((name) => cluster.ints(name).sequential().sum()))).toEqual([...names.keys()]);
    expect([await cluster.drop('*'), await cluster.drop('*'), (await cluster.list()).length]).toEqual([true, false, 9]);
    expect(await failureOf(cluster.ints('*').sum())).toMatchObject({ code: 'FANFOLD_CLUSTER_NO_DATASET' });
  });

  test('a dataset can be replaced by a stream of itself', async () => {
    await rig.cluster.store('self', RemoteIntStream.range(0, 1000), { partitionSize: 100 });
    const stream = rig.cluster.ints('self');
    await rig.cluster.store(
      'self',
      stream.map((x) => 2 * x),
      { partitionSize: 100 },
    );
    expect(await stream.sum()).toBe(999_000);
  });

  test.each([
    ['replaced', (cluster) => cluster.store('versions', Array(100).fill(2))],
    ['dropped', (cluster) => cluster.drop('versions')],
  ])('a query sees one version of a dataset that is %s under it, and that version then expires', async (_, change) => {
    await rig.cluster.store('versions', Array(100).fill(1), { as: 'int32', partitionSize: 2 });
    const old = await dataKeyOf('versions');
    expect(await rig.raw.pttl(old)).toBe(-1);
    const seen = [];
    for await (const x of rig.cluster.ints('versions').map((x) => x)) {
      if (seen.push(x) === 1) await change(rig.cluster);
    }
    expect(seen).toEqual(Array(100).fill(1));
    expect(await rig.raw.pttl(old)).toBeGreaterThan(0);
  });

  test('both passes of a histogram see one version', async () => {
    await rig.cluster.store('passes', [1, 2, 3, 4]);
    const manifest = await rig.raw.hget(rig.key('datasets'), '"passes"');
    await rig.cluster.store('passes', [100]);
    const newer = await rig.raw.hget(rig.key('datasets'), '"passes"');
    await rig.raw.hset(rig.key('datasets'), '"passes"', manifest);
    // The end of the first pass is reported, and this write is sent, before the second pass starts.
    const onProgress = () => void rig.raw.hset(rig.key('datasets'), '"passes"', newer);
    const { counts } = await rig.cluster.doubles('passes').with({ onProgress }).histogram({ bins: 2 });
    expect([...counts]).toEqual([2, 2]);
  });

  test('a client killed in store() leaves the old dataset whole, and partitions that expire', async () => {
    await rig.cluster.store('torn', [1, 2, 3]);
    const client = rig.startClient(`
      async function* stalling() {
        yield new Int32Array(200_000).fill(9);
        await new Promise(() => {});
      }
      await cluster.store('torn', stalling(), { as: 'int32', partitionSize: 50_000 });`);
    const staged = await until(async () => {
      for (const key of await rig.keys('data:*')) {
        if ((await rig.raw.hget(key, 'state')) === 'staged' && (await rig.raw.hlen(key)) > 2) return key;
      }
    });
    await client.stop();
    expect(await rig.cluster.ints('torn').sum()).toBe(6);
    expect(await rig.raw.pttl(staged)).toBeGreaterThan(0);
  });

  test('store() holds a bounded part of its stream', async () => {
    const size = 20_000_000;
    const client = rig.startClient(`
      let peak = 0;
      async function* blocks() {
        for (let made = 0; made < ${size}; made += 5e5) {
          yield new Int32Array(5e5).fill(1);
          globalThis.gc();
          peak = Math.max(peak, process.memoryUsage().arrayBuffers);
        }
      }
      (await import('node:v8')).setFlagsFromString('--expose-gc');
      globalThis.gc = (await import('node:vm')).runInNewContext('gc');
      await cluster.store('long', blocks(), { as: 'int32', partitionSize: 250_000 });
      console.log('peak', peak);
      await cluster.close();`);
    expect(Number((await client.printed(/peak (\d+)\n/))[1])).toBeLessThan((4 * size) / 3);
    expect([await client.exited, await rig.cluster.ints('long').count()]).toEqual([0, size]);
    await rig.raw.del(await dataKeyOf('long'));
  });

  test('a node keeps to its cache, and a scan that does not fit still gains from it', async () => {
    await rig.cluster.store('wide', RemoteIntStream.range(0, 2 ** 19), { partitionSize: 2 ** 16 });
    const fetches = async () => (await talliesOf(rig.nodes, () => rig.cluster.ints('wide').max()))[0].fetched;
    expect(await fetches()).toBe(8);
    expect([4, 5]).toContain(await fetches());
  });

  test.each([
    ['missing', (key) => rig.raw.hdel(key, 3), /"hurt" has lost partition 3/],
    ['altered', (key) => rig.raw.hset(key, 3, Buffer.alloc(40, 1)), /"hurt" fails the checksum of partition 3/],
  ])('a partition that is %s is an error, on a node and on the client', async (_, hurt, message) => {
    await rig.cluster.store('hurt', RemoteIntStream.range(0, 100), { partitionSize: 10 });
    await hurt(await dataKeyOf('hurt'));
    for (const stream of [rig.cluster.ints('hurt'), rig.cluster.ints('hurt').sequential()]) {
      const error = await failureOf(stream.sum());
      expect(error).toBeInstanceOf(ClusterError);
      expect(error).toMatchObject({ code: 'FANFOLD_CLUSTER_DAMAGED', message: expect.stringMatching(message) });
    }
  });
});
