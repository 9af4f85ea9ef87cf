import { createPool, OwnerUnavailableError, RemoteIntStream, remoteAtomicInteger } from 'fanfold';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { describeOwner } from '../atomics/contract.js';
import { hasOverlap, isLinearizable, startRecorders } from '../atomics/linearizability.js';
import { startProxy } from './fixtures/proxy.js';
import { describeWithRedis, failureOf, openRig, sharedRig } from './fixtures/rig.js';

describeWithRedis('atomics on Redis', () => {
  const rig = sharedRig();

  describeOwner('the contract', () => rig.cluster);

  async function clientsThroughProxy(count) {
    const proxy = await startProxy(rig.redis.port);
    onTestFinished(() => proxy.stop());
    const clients = await Promise.all(Array.from({ length: count }, () => rig.connect({ url: proxy.url })));
    onTestFinished(() => {
      proxy.cutOneIn(0);
      return Promise.all(clients.map((client) => client.close()));
    });
    return { proxy, clients };
  }

  test.each([
    ['Long', 64, BigInt],
    ['Integer', 32, Number],
  ])('%s sums are exact, and wrap at %i bits', async (type, bits, convert) => {
    const limit = 2n ** BigInt(bits - 1);
    const edges = [0n, 1n, 10n ** 15n - 1n, 10n ** 15n, 2n ** 32n, 2n ** 53n, limit - 1n].flatMap((n) => [n, -n]);
    const values = fc.oneof(fc.bigInt(-limit, limit - 1n), fc.constantFrom(...edges, -limit));
    const pairs = fc.sample(fc.tuple(values, values), { seed: 1, numRuns: 3000 });
    const atomic = rig.cluster[`remoteAtomic${type}`]('wrapping').async();
    const fit = (n) => convert(BigInt.asIntN(bits, n));
    const sums = pairs.map(([a, b]) => [atomic.set(fit(a)), atomic.getAndAdd(fit(b)), atomic.get()][2]);
    expect(await Promise.all(sums)).toEqual(pairs.map(([a, b]) => fit(a + b)));
  });

  test('clients share a name, which other prefixes and the default owner do not', async () => {
    const [same, other] = await Promise.all([rig.connect(), rig.connect({ prefix: 'other' })]);
    rig.cluster.remoteAtomicInteger('hits').set(7);
    const owners = [same, other, { remoteAtomicInteger }];
    expect(owners.map((owner) => owner.remoteAtomicInteger('hits').get())).toEqual([7, 0, 0]);
  });

  test("a lambda on a local pool reaches the cluster's atomics", async () => {
    const executor = createPool({ size: 2 });
    onTestFinished(() => executor.close());
    const total = rig.cluster.remoteAtomicLong('local pool');
    const stream = RemoteIntStream.range(0, 200).with({ executor, partitionSize: 10, strict: true });
    await stream.forEach((x) => void total.addAndGet(x));
    expect(total.get()).toBe(19_900n);
  });

  test('close() lets earlier calls take effect, and fails later ones', async () => {
    const client = await rig.connect();
    const atomic = client.remoteAtomicInteger('parting', 41);
    const pending = atomic.async().incrementAndGet();
    await client.close();
    expect([await pending, rig.cluster.remoteAtomicInteger('parting').get()]).toEqual([42, 42]);
    expect(() => atomic.get()).toThrow(/cluster is closed/);
    expect(() => client.remoteAtomicInteger('parting')).toThrow(/cluster is closed/);
  });

  test('a client leaves one receipt, which expires, however many calls it makes', async () => {
    const { cluster, raw, keys } = await openRig({ redis: rig.redis });
    for (let i = 0; i < 50; i++) cluster.remoteAtomicLong('n').incrementAndGet();
    const receipts = await keys('receipt:*');
    expect(receipts).toHaveLength(1);
    expect(await raw.pttl(receipts[0])).toBeGreaterThan(0);
  });

  test('increments from several clients over cut connections are neither lost nor doubled', async () => {
    const { proxy, clients } = await clientsThroughProxy(3);
    proxy.cutOneIn(12);
    const tickets = await Promise.all(
      clients.map(async (client) => {
        const counter = client.remoteAtomicLong('tickets').async();
        const drawn = [];
        while (drawn.length < 400)
          drawn.push(...(await Promise.all([0, 1, 2, 3].map(() => counter.getAndIncrement()))));
        return drawn.map(Number);
      }),
    );
    const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
    expect(ascending(tickets.flat())).toEqual([...Array(1200).keys()]);
    expect(tickets).toEqual(tickets.map(ascending));
    expect(rig.cluster.remoteAtomicLong('tickets').get()).toBe(1200n);
    expect(Math.min(...Object.values(proxy.losses()))).toBeGreaterThan(5);
  });

  test('histories of three clients over cut connections are linearizable', async () => {
    const { proxy, clients } = await clientsThroughProxy(3);
    const recorders = startRecorders({ modules: [new URL('fixtures/own-handle.js', import.meta.url).href] });
    onTestFinished(() => recorders.stop());
    proxy.cutOneIn(25);
    for (const type of ['Long', 'StampedReference']) {
      const handles = clients.map((client) => client[`remoteAtomic${type}`]('history').toHandle());
      const history = await recorders.record(type, { handles, taken: new Int32Array(new SharedArrayBuffer(4)) }, 60);
      expect([type, isLinearizable(type, history), hasOverlap(history)]).toEqual([type, true, true]);
    }
    expect(proxy.losses().replies).toBeGreaterThan(2);
  });

  test('with appendfsync always, what was acknowledged survives a killed Redis, and calls go on', async () => {
    const { cluster, redis } = await openRig({ redis: { appendonly: 'yes', appendfsync: 'always' } });
    await cluster.store('kept', Int32Array.of(1, 2, 3));
    const counter = cluster.remoteAtomicLong('durable').async();
    for (let i = 0; i < 20; i++) await counter.incrementAndGet();
    const underWay = Array.from({ length: 5000 }, () => counter.incrementAndGet());
    await redis.process.stop();
    await redis.start();
    expect(await Promise.all(underWay)).toEqual(underWay.map((_, i) => BigInt(21 + i)));
    expect([await counter.get(), await cluster.ints('kept').sequential().sum()]).toEqual([5020n, 6]);
  });

  test('without Redis a call fails after timeoutMs, and is not sent once Redis is back', async () => {
    const { cluster, redis } = await openRig();
    const atomic = cluster.remoteAtomicInteger('late', 0, { timeoutMs: 200 });
    cluster.remoteAtomicInteger('late').get();
    await redis.process.stop();
    expect(() => atomic.incrementAndGet()).toThrow(OwnerUnavailableError);
    expect(await failureOf(atomic.async().incrementAndGet())).toBeInstanceOf(OwnerUnavailableError);
    expect(() => atomic.get()).toThrow(OwnerUnavailableError);
    await redis.start();
    expect(cluster.remoteAtomicInteger('late').get()).toBe(0);
  });

  test("a full Redis's refusal is reported, and changes nothing", async () => {
    const { cluster, raw } = await openRig();
    const atomic = cluster.remoteAtomicInteger('full');
    atomic.set(1);
    await raw.config('SET', 'maxmemory', 1);
    expect(() => atomic.incrementAndGet()).toThrow(/OOM/);
    expect((await failureOf(atomic.async().set(5))).message).toMatch(/OOM/);
    expect(atomic.get()).toBe(1);
  });
});
