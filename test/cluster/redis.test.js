// What real servers do: fail over, load, run out of room and refuse.
import { readFileSync } from 'node:fs';
import { ComputeNode } from '@fanfold/cluster/internal';
import { fileDecoder } from '@fanfold/io/internal';
import { RemoteIntStream } from 'fanfold';
import { openTable } from 'fanfold/io';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { save } from '../io/fixtures/files.js';
import { startForwarder } from './fixtures/forwarder.js';
import { startRedis, startSentinel } from './fixtures/processes.js';
import { describeWithRedis, failureOf, openRig, until } from './fixtures/rig.js';

vi.setConfig({ testTimeout: 120_000 });

const numbers = (length) => Int32Array.from({ length }, (_, i) => i % 1000);
const sumOf = (values) => values.reduce((total, x) => total + x, 0);
const asUser = (url) => url.replace('//', '//app:a-long-password@');
const redisFault = (message) => ({ code: 'FANFOLD_CLUSTER_REDIS', message: expect.stringMatching(message) });

function stoppedAfterTest(server) {
  onTestFinished(() => server.stop());
  return server;
}

/** A rig whose server has a replica. */
async function replicatedRig() {
  const rig = await openRig({ redis: { 'repl-diskless-sync-delay': 0 }, timeoutMs: 60_000 });
  const replica = stoppedAfterTest(await startRedis({ replicaof: ['127.0.0.1', rig.redis.port] }));
  await until(async () => (await rig.raw.info('replication')).includes('state=online'));
  return { rig, replica };
}

/** Stores a dataset and counts once. The function that it gives expects both to be there, and writes again. */
async function workOn(cluster, rig) {
  const counter = cluster.remoteAtomicInteger('counter').async();
  await cluster.store('before', numbers(1000), { partitionSize: 250 });
  expect([await cluster.ints('before').sum(), await counter.incrementAndGet()]).toEqual([499_500, 1]);
  await rig.raw.set('replicated', 1);
  await rig.raw.wait(1, 0);
  return async () => {
    const [sum, count] = await Promise.all([cluster.ints('before').sum(), counter.incrementAndGet()]);
    await cluster.store('after', numbers(100_000));
    expect([sum, count, await cluster.ints('after').sum()]).toEqual([499_500, 2, 49_950_000]);
  };
}

describeWithRedis('a real Redis', () => {
  test('after a planned FAILOVER, a client and a node follow their address to the new primary', async () => {
    const { rig, replica } = await replicatedRig();
    const address = await startForwarder(rig.redis.port);
    const [cluster] = await Promise.all([rig.connect({ url: address.url }), rig.startNode([], { url: address.url })]);
    const goOn = await workOn(cluster, rig);
    await rig.raw.call('FAILOVER');
    await until(async () => /role:slave.*no-failover/s.test(await rig.raw.info('replication')));
    const refusals = async () => /errorstat_READONLY:count=(\d+)/.exec(await rig.raw.info('errorstats'))?.[1] ?? 0;
    const done = goOn();
    await Promise.race([done, until(async () => (await refusals()) > 3)]);
    address.port = replica.port;
    await done;
  });

  test('a client and a node follow Sentinel to the replica, once the primary is killed', async () => {
    const { rig, replica } = await replicatedRig();
    const sentinel = stoppedAfterTest(await startSentinel(rig.redis.port, ['requirepass of-the-sentinel']));
    const sentinels = [{ host: '127.0.0.1', port: sentinel.port }];
    const words = ['--sentinel', `127.0.0.1:${sentinel.port}`, '--sentinel-name', 'main'];
    const [cluster] = await Promise.all([
      rig.connect({ url: undefined, sentinels, name: 'main', sentinelPassword: 'of-the-sentinel' }),
      rig.startNode(words, {}, { FANFOLD_SENTINEL_PASSWORD: 'of-the-sentinel' }),
      sentinel.process.printed(/\+slave/),
    ]);
    const goOn = await workOn(cluster, rig);
    await rig.redis.process.stop();
    await goOn();
    expect(sentinel.process.output).toContain(`+promoted-slave slave 127.0.0.1:${replica.port}`);

    const misnamed = rig.connect({ sentinels, name: 'other', sentinelPassword: 'of-the-sentinel' });
    expect(await failureOf(misnamed)).toMatchObject(redisFault(/the primary "other" of the Sentinels 127.0.0.1/));
  });

  test('LOADING and BUSY are waited out for a user who may not run INFO, and are named if they last', async () => {
    const user = ['app', 'on', '>a-long-password', '~*', '+@all', '-@dangerous'];
    const rig = await openRig({ redis: { user, 'lua-time-limit': 10, rdbcompression: 'no' }, timeoutMs: 60_000 });
    const url = asUser(rig.redis.url);
    const [cluster, hasty] = await Promise.all([
      rig.connect({ url }),
      rig.connect({ url, timeoutMs: 1500 }),
      rig.startNode([], { url }),
    ]);
    await cluster.store('d', numbers(1000));
    const counter = cluster.remoteAtomicInteger('counter').async();
    const work = () =>
      Promise.all([cluster.ints('d').sum(), counter.incrementAndGet(), cluster.store('e', numbers(1e5))]);

    const hog = new Redis(rig.redis.url);
    const script = hog.eval('while true do end', 0).catch(() => hog.disconnect());
    await until(() =>
      rig.raw.ping().then(
        () => false,
        (error) => error.message.startsWith('BUSY'),
      ),
    );
    const whileBusy = work();
    expect(await failureOf(hasty.list())).toMatchObject(redisFault(/did not answer in 1500 ms \(BUSY/));
    await Promise.all([rig.raw.script('KILL'), script]);
    expect(await whileBusy).toEqual([499_500, 1, undefined]);

    await rig.raw.mset(Array.from({ length: 150 }, (_, i) => [`padding${i}`, 'x'.repeat(2000)]).flat());
    await rig.raw.save();
    await rig.redis.process.stop();
    const whileLoading = work();
    await rig.redis.start(['--key-load-delay', '10000', '--loading-process-events-interval-bytes', '1024']);
    expect(await whileLoading).toEqual([499_500, 2, undefined]);
    expect(await rig.raw.info('errorstats')).toContain('errorstat_LOADING');
  });

  test("a value over one of Redis's limits is an error that names it, and other queries go on", async () => {
    const limits = { 'client-output-buffer-limit': ['normal', '1mb', 0, 0], 'proto-max-bulk-len': '3mb' };
    const rig = await openRig({ redis: limits, nodes: 1, timeoutMs: 60_000 });
    const { cluster } = rig;
    const large = numbers(500_000);
    await Promise.all([cluster.store('large', large), cluster.store('parts', large, { partitionSize: 100_000 })]);
    const range = RemoteIntStream.range(0, large.length).with({ executor: cluster, partitionSize: large.length });
    const unsent = (what, remedy) => redisFault(`would not send ${what}.*client-output-buffer-limit.*${remedy}`);
    const cases = [
      [cluster.ints('large').sum(), unsent('partition 0 of the dataset "large"', 'partitionSize')],
      [cluster.ints('large').sequential().sum(), unsent('partition 0', 'partitionSize')],
      [range.mapToDouble((i) => i / 2).toArray(), unsent("a job's result", 'partitionSize')],
      [
        RemoteIntStream.from(large)
          .with({ executor: cluster, partitionSize: 2 ** 18 })
          .sum(),
        unsent("a job's elements", 'partitionSize'),
      ],
      [range.map((i) => large[i]).sum(), unsent('the values that .* capture', 'capture less')],
      [
        cluster.store('larger', numbers(1e6)),
        redisFault('would not take partition 0.*proto-max-bulk-len.*partitionSize'),
      ],
    ];
    const [errors, sum] = await Promise.all([
      Promise.all(cases.map(([run]) => failureOf(run))),
      cluster.ints('parts').sum(),
    ]);
    expect([errors, sum]).toMatchObject([cases.map(([, error]) => error), sumOf(large)]);
    expect(
      await cluster
        .ints('parts')
        .map((x) => x)
        .toArray(),
    ).toEqual(large);
    await until(async () => (await rig.keys('assignment:*')).length + (await rig.keys('result:*')).length === 0);
  });

  test('a partition may take longer than timeoutMs to read, as long as its bytes move', async () => {
    const rig = await openRig({ timeoutMs: 60_000 });
    const network = await startForwarder(rig.redis.port);
    const log = [];
    const options = { ...rig.options, url: network.url, timeoutMs: 1500, workers: 1 };
    const node = await ComputeNode.start(options, fileDecoder, (line) => log.push(line));
    onTestFinished(() => node.drain());
    const values = numbers(100_000);
    await rig.cluster.store('slow', values);
    network.bytesPerMs = values.byteLength / (2 * options.timeoutMs);
    expect(await rig.cluster.ints('slow').sum()).toBe(sumOf(values));
    expect(log.filter((line) => line.includes('failed'))).toEqual([]);
  });

  test('a node that Redis refuses is not taken for one that a lambda has ended', async () => {
    const rig = await openRig({ redis: { user: ['app', 'on', '>a-long-password', '~*', '+@all', '-strlen'] } });
    await rig.startNode([], { url: asUser(rig.redis.url) });
    const error = await failureOf(RemoteIntStream.range(0, 1).with({ executor: rig.cluster }).sum());
    expect(error).toMatchObject(
      redisFault(/A job failed 5 times. On node \w+: Cannot use Redis.*can't run this command/),
    );
  });

  test('destroy() and drop() work when Redis is full, and nothing else gets through with them', async () => {
    const { cluster, raw, keys } = await openRig();
    const [doomed, kept] = ['doomed', 'kept'].map((name) => cluster.remoteAtomicInteger(name).async());
    await Promise.all([doomed.set(1), kept.set(1), cluster.store('d', numbers(1000))]);
    await raw.config('SET', 'maxmemory', 1);
    const outcomes = await Promise.allSettled([kept.set(2), doomed.destroy(), kept.set(3), cluster.drop('d')]);
    expect(outcomes.map(({ reason }) => /OOM/.test(reason?.message))).toEqual([true, false, true, false]);
    expect([await keys('atomic:*doomed*'), await kept.get(), await cluster.list()]).toEqual([[], 1, []]);
  });

  test("the manual's ACL is enough for all that clients and nodes do", async () => {
    const manual = readFileSync(new URL('../../docs/cluster.md', import.meta.url), 'utf8');
    const rules = /^ACL SETUSER app on >PASSWORD ([^`]+)/m.exec(manual)[1].trim().split(/\s+/);
    const rig = await openRig({
      redis: { user: ['app', 'on', '>a-long-password', ...rules] },
      prefix: 'fanfold',
      timeoutMs: 60_000,
    });
    const url = `${asUser(rig.redis.url)}/1`;
    await rig.raw.select(1);
    const [cluster, first] = await Promise.all([rig.connect({ url }), rig.startNode([], { url })]);
    const values = numbers(100_000);
    await cluster.store('d', numbers(5));
    await cluster.store('d', values);
    await failureOf(cluster.store('d', [1, 'two']));
    await cluster.store('t', [{ a: 1 }, { a: 2 }]);
    const file = await openTable(save('a\n1\n2\n'), { onNodes: true });
    const answers = await Promise.all([
      cluster
        .ints('d')
        .map((x) => x)
        .toArray(),
      RemoteIntStream.from(values)
        .with({ executor: cluster, partitionSize: 50_000 })
        .map((x) => values[x])
        .sum(),
      cluster
        .rows('t')
        .mapToInt((r) => r.a)
        .sum(),
      file.ints('a').with({ executor: cluster }).sum(),
      cluster.ints('d').anyMatch((x) => x === 5),
    ]);
    expect(answers).toEqual([values, sumOf(values), 3, 3, true]);

    // A job stalls on a node that dies, another is withdrawn, and the next node clears up.
    const gate = cluster.remoteAtomicInteger('gate', 0, { ttlMs: 600_000 });
    const wait = (x) => {
      for (gate.compareAndSet(0, 1); gate.get() < 2; );
      return x + 1;
    };
    const one = RemoteIntStream.range(0, 1).with({ executor: cluster, strict: true });
    const stalled = one.map(wait).sum();
    await until(async () => (await gate.async().get()) === 1);
    await failureOf(one.with({ signal: AbortSignal.timeout(300) }).sum());
    await first.stop();
    await rig.raw.zadd(rig.key('nodes'), 1, ...(await rig.raw.zrange(rig.key('nodes'), 0, -1)));
    // Another card keeps the shared queue, and so the stalled job, from being swept up.
    await rig.raw.zadd(
      rig.key('nodes'),
      2 ** 50,
      `00 ${(await rig.raw.zrange(rig.key('nodes'), 0, -1))[0].split(' ')[1]} `,
    );
    await gate.async().set(2);
    const second = await rig.startNode([], { url });
    await second.printed(/cleared up/);
    expect([await stalled, await cluster.drop('t'), await cluster.list()]).toEqual([1, true, ['d']]);
    await gate.async().destroy();
    await Promise.all([cluster.close(), second.stop('SIGTERM')]);
    const refused = (await rig.raw.acl('LOG', 100)).map((entry) => entry[entry.indexOf('object') + 1]);
    expect(refused.filter((command) => command !== 'info')).toEqual([]);
  });
});
