import { once } from 'node:events';
import { createServer } from 'node:net';
import { connect } from '@fanfold/cluster';
import { Collectors, RemoteIntStream, WorkerCrashError } from 'fanfold';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startProxy } from './fixtures/proxy.js';
import { describeWithRedis, failureOf, nextWarning, openRig, SECRET, sharedRig, until } from './fixtures/rig.js';

// These start several processes, and wait for leases to lapse.
vi.setConfig({ testTimeout: 120_000 });

const SIZE = 240;
const ALL = Int32Array.from({ length: SIZE }, (_, i) => i);

/** A query whose lambdas wait on the nodes until `open` is called, so that a fault surely comes in the middle of it. */
function heldQuery(cluster, stream) {
  const [gate, waiting] = [cluster.remoteAtomicBoolean('gate'), cluster.remoteAtomicInteger('waiting')];
  const answer = stream
    .with({ partitionSize: 10, strict: true })
    .peek((x) => {
      if (x % 10 > 0 || gate.get()) return;
      waiting.incrementAndGet();
      while (!gate.get());
    })
    .toArray();
  return {
    answer,
    open: () => gate.async().set(true),
    holds: (workers) => Promise.race([answer, until(async () => (await waiting.async().get()) >= workers)]),
  };
}

async function onDataset({ cluster }) {
  await cluster.store('all', ALL, { partitionSize: 10 });
  return cluster.ints('all');
}

const onRange = ({ cluster }) => RemoteIntStream.range(0, SIZE).with({ executor: cluster });

describeWithRedis('faults', () => {
  const shared = sharedRig();
  const rigFor = (options) => openRig({ redis: shared.redis, timeoutMs: 100_000, ...options });

  test('one node is killed and one frozen, with work in hand and waiting: each element counts once', async () => {
    const rig = await rigFor({ nodes: 3 });
    const [killed, frozen, survivor] = rig.nodes;
    const dataset = await onDataset(rig);
    const queries = [dataset, onRange(rig)].map((stream) => heldQuery(rig.cluster, stream));
    await queries[0].holds(3);
    const [card] = await rig.raw.zrange(rig.key('nodes'), 0, -1);
    const active = (queue) => rig.raw.llen(rig.key(`queue:${queue}:active`));
    await until(async () => (await active(card.split(' ')[1])) === 3);
    await until(async () => (await active(killed.id)) > 0 && (await active(frozen.id)) > 0);
    killed.signal('SIGKILL');
    frozen.signal('SIGSTOP');
    await queries[0].open();
    expect(await Promise.all(queries.map(({ answer }) => answer))).toEqual([ALL, ALL]);

    // It wakes with old jobs in hand, and then serves alone.
    frozen.signal('SIGCONT');
    await survivor.stop('SIGTERM');
    expect(await dataset.map((x) => x).toArray()).toEqual(ALL);
  });

  test('a node that joins in the middle takes part, and one that drains finishes its job', async () => {
    const rig = await rigFor({ nodes: 1 });
    const { answer, open, holds } = heldQuery(rig.cluster, onRange(rig));
    await holds(1);
    const second = await rig.startNode();
    await holds(2);
    rig.nodes[0].signal('SIGTERM');
    await rig.nodes[0].printed(/draining/);
    await open();
    expect([await answer, await rig.nodes[0].exited]).toEqual([ALL, 0]);
    expect(rig.nodes[0].output).toMatch(/ended: jobs=[1-9].*\n.*stopped\n$/);
    expect(await rig.keys(`queue:${rig.nodes[0].id}:*`)).toEqual([]);
    await second.printed(/elements=\d{3}/);
  });

  test('a query waits for its first node, and what a dead client and node leave is cleared up', async () => {
    const rig = await rigFor();
    const answer = (await onDataset(rig)).sum();
    const node = await rig.startNode();
    expect(await answer).toBe(28_680);

    const client = rig.startClient(`await cluster.ints('all').forEach(() => { for (;;); });`);
    const jobs = () => rig.keys(`queue:${node.id}:*-*[0-9]`);
    await until(async () => (await jobs()).length > 1);
    await Promise.all([client.stop(), node.stop()]);
    const [query] = await rig.keys('query:*');
    expect(await rig.raw.pttl(query)).toBeGreaterThan(0);
    // This stands for the time in which the node's card grows old.
    await rig.raw.zadd(rig.key('nodes'), 1, ...(await rig.raw.zrange(rig.key('nodes'), 0, -1)));
    await (await rig.startNode()).printed(/cleared up/);
    expect([await rig.keys(`queue:${node.id}:*`), await rig.raw.zcard(rig.key('nodes'))]).toEqual([[], 1]);
  });

  test('connections cut at random leave the answers exact', async () => {
    const proxy = await startProxy(shared.redis.port);
    const rig = await rigFor();
    onTestFinished(() => proxy.stop());
    const [cluster] = await Promise.all([rig.connect({ url: proxy.url }), rig.startNode([], { url: proxy.url })]);
    proxy.cutOneIn(40);
    const stream = await onDataset({ cluster });
    const answers = [stream.sum(), stream.map((x) => x).toArray(), stream.collect(Collectors.counting())];
    expect(await Promise.all(answers)).toEqual([28_680, ALL, SIZE]);
    proxy.cutOneIn(0);
    expect(proxy.losses().requests + proxy.losses().replies).toBeGreaterThan(1);
  });

  test('a query outlives a Redis that restarts with nothing, and fails once it stays away', async () => {
    const rig = await openRig({ nodes: 1, timeoutMs: 50_000 });
    const { answer, open, holds } = heldQuery(rig.cluster, onRange(rig));
    await holds(1);
    await rig.redis.process.stop();
    await rig.redis.start();
    await open();
    expect(await answer).toEqual(ALL);

    const hasty = await rig.connect({ timeoutMs: 1500 });
    const doomed = failureOf(
      onRange({ cluster: hasty }).forEach(() => {
        for (;;);
      }),
    );
    await until(async () => (await rig.keys('query:*')).length > 0);
    await rig.redis.process.stop();
    const errors = await Promise.all([doomed, failureOf(hasty.list()), failureOf(hasty.store('x', [1]))]);
    const message = expect.stringContaining(`Cannot use Redis at ${rig.redis.url}`);
    expect(errors).toMatchObject(Array(3).fill({ code: 'FANFOLD_CLUSTER_REDIS', message }));
    expect(await rig.nodes[0].stop('SIGTERM')).toBe(0);
  });

  test('a worker that runs out of heap fails its query, and the node goes on', async () => {
    const rig = await rigFor({ nodes: 1, nodeArgs: ['--max-heap-mb', '32'] });
    const hoard = (x) => {
      for (const kept = []; ; ) kept.push({ x });
    };
    expect(await failureOf(onRange(rig).limit(1).map(hoard).sum())).toBeInstanceOf(WorkerCrashError);
    expect(await onRange(rig).sum()).toBe(28_680);
  });

  test('without nodes a query fails, and close() ends one that waits', async () => {
    const rig = await rigFor({ timeoutMs: 1500 });
    const error = await failureOf(onRange(rig).sum());
    expect(error).toMatchObject({ code: 'FANFOLD_CLUSTER_NO_NODES', message: expect.stringMatching(/fanfold node/) });
    const pending = failureOf(onRange(rig).sum());
    await rig.cluster.close();
    const later = [onRange(rig).sum(), rig.cluster.list()].map(failureOf);
    expect(await Promise.all([pending, ...later])).toMatchObject(Array(3).fill({ code: 'FANFOLD_CLUSTER_CLOSED' }));
    expect(await rig.keys('query:*')).toEqual([]);
  });

  test.each([
    ['hangs up', (socket) => socket.destroy()],
    ['never answers', (socket) => socket.on('error', () => {})],
  ])('connect() to a server that %s fails', async (_, serve) => {
    const server = createServer(serve).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const url = `redis://127.0.0.1:${server.address().port}`;
    const error = await failureOf(connect({ url, secret: SECRET, timeoutMs: 300 }));
    expect(error).toMatchObject({ code: 'FANFOLD_CLUSTER_REDIS', message: expect.stringContaining(url) });
  });

  test('a policy that evicts is warned of, by a client and by a node', async () => {
    const warning = nextWarning('FANFOLD_EVICTION');
    const rig = await openRig({ redis: { 'maxmemory-policy': 'allkeys-lru' }, nodes: 1 });
    for (const text of [await warning, rig.nodes[0].output]) expect(text).toMatch(/allkeys-lru.*Set it to noeviction/);
  });
});
