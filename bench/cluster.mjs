// Redis, the nodes and the client all share this machine's cores.
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Queue, QueueEvents, Worker } from 'bullmq';
import { Aggregators, RemoteIntStream, RemoteStream, share } from 'fanfold';
import { connect } from 'fanfold/cluster';
import { openTable } from 'fanfold/io';
import { Redis } from 'ioredis';
import { hasRedis, startNode, startRedis } from '../test/cluster/fixtures/processes.js';
import { scaled } from './scale.mjs';
import { time, timeOnce } from './timing.mjs';

const SIZE = scaled(20_000_000);
const ROWS = scaled(10_000_000);
const FILE_ROWS = scaled(3_000_000);
const COSTED_RUNS = 10;
const CITIES = Array.from({ length: 100 }, (_, at) => `city ${at}`);
const INCREMENTS = scaled(50_000);
const BLOCKING_INCREMENTS = 1000;
const JOBS = scaled(2000);

function costly(x) {
  for (let round = 0; round < 2000; round++) x = (Math.sin(x) * 1e6) | 0;
  return x;
}

const costlyQuery = (executor) => RemoteIntStream.range(0, scaled(20_000)).with({ executor }).map(costly).sum();
const cheapQuery = (stream) =>
  stream
    .filter((x) => x % 2 === 0)
    .map((x) => x * 3 + 1)
    .sum();
const times = (count, call) => Promise.all(Array.from({ length: count }, call));

const byCity = (rows) =>
  rows
    .filter((sale) => sale.units > 2)
    .groupBy(
      { city: (sale) => sale.city },
      {
        n: Aggregators.count(),
        total: Aggregators.sum((sale) => sale.price),
        most: Aggregators.max((sale) => sale.units),
      },
    )
    .toArray();

/** The prices are quarters, so a plain sum of them is exact. */
function plainByCity({ city, units, price }, length) {
  const groups = new Map();
  for (let row = 0; row < length; row++) {
    if (units[row] <= 2) continue;
    if (!groups.has(city[row])) groups.set(city[row], { city: city[row], n: 0, total: 0, most: 0 });
    const group = groups.get(city[row]);
    group.n++;
    group.total += price[row];
    group.most = Math.max(group.most, units[row]);
  }
  return [...groups.values()];
}

/** A stored table and a file, each as a stream on the nodes and as one on the local pool. */
async function groupings(cluster, folder) {
  const mixed = (row) => Math.imul(row, 0x9e3779b1) >>> 8;
  const columns = {
    city: Array.from({ length: ROWS }, (_, row) => CITIES[mixed(row) % 100]),
    units: Int32Array.from({ length: ROWS }, (_, row) => (mixed(row) >> 8) % 20),
    price: Float64Array.from({ length: ROWS }, (_, row) => (mixed(row) % 4001) / 4),
  };
  const cached = await RemoteStream.fromColumns(columns).cache();
  await cluster.store('sales', cached);
  const lines = Array.from(
    { length: FILE_ROWS },
    (_, row) => `${columns.city[row]},${columns.units[row]},${columns.price[row]}`,
  );
  writeFileSync(join(folder, 'sales.csv'), `city,units,price\n${lines.join('\n')}\n`);
  const scanned = (await openTable(join(folder, 'sales.csv'), { onNodes: true })).rows();
  return [
    { work: 'groupBy of 10 million stored rows', onNodes: cluster.rows('sales'), local: cached, length: ROWS },
    {
      work: 'groupBy of 3 million rows of CSV',
      onNodes: scanned.with({ executor: cluster }),
      local: scanned,
      length: FILE_ROWS,
    },
  ].map((query) => ({ ...query, expected: plainByCity(columns, query.length) }));
}

async function emptyJobs(port, count) {
  const options = { connection: { host: '127.0.0.1', port } };
  const [queue, events] = [new Queue('empty', options), new QueueEvents('empty', options)];
  const worker = new Worker('empty', async () => {}, { ...options, concurrency: 2 });
  queue.setMaxListeners(0);
  await events.waitUntilReady();
  const { ms } = await time(() => times(count, async () => (await queue.add('empty', {})).waitUntilFinished(events)));
  await Promise.all([worker.close(), events.close(), queue.close()]);
  return ms;
}

async function datasetRows(cluster, port) {
  const values = share(Int32Array.from({ length: SIZE }, (_, i) => (Math.imul(i, 0x9e3779b1) >>> 8) % 1e6));
  const stored = await timeOnce(() => cluster.store('values', values));
  const first = await timeOnce(() => cheapQuery(cluster.ints('values')));
  const repeated = await time(() => cheapQuery(cluster.ints('values')));
  const local = await time(() => cheapQuery(RemoteIntStream.from(values)));
  deepStrictEqual([first.answer, repeated.answer], [local.answer, local.answer]);
  const peers = { 'local pool': local.ms, '16 empty BullMQ jobs': await emptyJobs(port, 16) };
  return [
    { work: 'store 20 million ints', ours: stored.ms, peers: {}, note: 'one run' },
    { work: 'filter, map, sum of them, first', ours: first.ms, peers: {}, note: 'one run; the nodes fetch 80 MB' },
    { work: 'filter, map, sum of them, repeated', ours: repeated.ms, peers },
  ];
}

/** Runs `work` once, and says what processor time each of its `count` parts took. That is what bounds a larger cluster. */
async function costOf(raw, work, part, count) {
  const redisMs = async () => {
    const seconds = [...(await raw.info('cpu')).matchAll(/used_cpu_(?:sys|user):([\d.]+)/g)];
    return 1000 * seconds.reduce((total, [, used]) => total + Number(used), 0);
  };
  const [redisBefore, clientBefore] = [await redisMs(), process.cpuUsage()];
  const { ms, answer } = await timeOnce(work);
  const { user, system } = process.cpuUsage(clientBefore);
  const [client, redis] = [(user + system) / 1000, (await redisMs()) - redisBefore].map((all) =>
    (all / count).toFixed(2),
  );
  return { ms, answer, note: `${part} takes ${client} ms of the client's processor and ${redis} ms of Redis's` };
}

async function jobRow(cluster, raw) {
  const query = () => RemoteIntStream.range(0, JOBS).with({ executor: cluster, partitionSize: 1 }).sum();
  await query();
  const { ms, answer, note } = await costOf(raw, query, 'a job', JOBS);
  deepStrictEqual(answer, (JOBS * (JOBS - 1)) / 2);
  return { work: '2,000 jobs of one element', ours: ms, peers: {}, note };
}

async function groupingMs(rows, expected) {
  const { ms, answer } = await time(() => byCity(rows));
  deepStrictEqual(answer, expected);
  return ms;
}

async function groupingRow({ work, onNodes, local, expected, length }, raw, oneNodeMs) {
  const ours = await groupingMs(onNodes, expected);
  const repeats = async () => {
    for (let run = 0; run < COSTED_RUNS; run++) await byCity(onNodes);
  };
  const { note } = await costOf(raw, repeats, 'a million rows', (COSTED_RUNS * length) / 1e6);
  const peers = { 'one node': oneNodeMs, 'local pool': await groupingMs(local, expected) };
  return { work: `${work}, on two nodes`, ours, peers, note };
}

async function atomicRows(cluster, raw) {
  const counter = cluster.remoteAtomicLong('counter');
  const pipelined = await time(() => times(INCREMENTS, () => counter.async().incrementAndGet()));
  const bare = await time(() => times(INCREMENTS, () => raw.incr('bare')));
  const batched = await time(() => raw.pipeline(Array(INCREMENTS).fill(['incr', 'batched'])).exec());
  deepStrictEqual(pipelined.answer.map(Number), bare.answer);
  const blocking = await time(() => {
    for (let i = 0; i < BLOCKING_INCREMENTS; i++) counter.incrementAndGet();
  });
  const awaited = await time(async () => {
    for (let i = 0; i < BLOCKING_INCREMENTS; i++) await raw.incr('bare');
  });
  return [
    { work: '50,000 increments, pipelined', ours: pipelined.ms, peers: { INCR: Math.min(bare.ms, batched.ms) } },
    { work: '1,000 increments, one at a time', ours: blocking.ms, peers: { INCR: awaited.ms } },
  ];
}

async function recoveryRow(cluster, node, fault, signal) {
  const { answer } = await timeOnce(() => cheapQuery(cluster.ints('values')));
  node.signal(signal);
  const recovered = await timeOnce(() => cheapQuery(cluster.ints('values')));
  deepStrictEqual(recovered.answer, answer);
  return { work: `the repeated query, with a node just ${fault}`, ours: recovered.ms, peers: {}, note: 'one run' };
}

export async function run() {
  if (!hasRedis) {
    console.log('Skipped, because redis-server is not on the PATH.');
    return [];
  }
  const redis = await startRedis();
  const options = { url: redis.url, secret: 'a secret for the benchmark' };
  const [cluster, raw] = [await connect(options), new Redis(redis.url)];
  const nodes = [];
  const addNode = async () => nodes.push(await startNode(options));
  const folder = mkdtempSync(join(tmpdir(), 'fanfold-bench-'));
  try {
    const queries = await groupings(cluster, folder);
    await addNode();
    const one = await time(() => costlyQuery(cluster));
    const onOne = [];
    for (const { onNodes, expected } of queries) onOne.push(await groupingMs(onNodes, expected));
    await addNode();
    const two = await time(() => costlyQuery(cluster));
    const expected = await costlyQuery(undefined);
    deepStrictEqual([one.answer, two.answer], [expected, expected]);
    const grouped = [];
    for (const [at, query] of queries.entries()) grouped.push(await groupingRow(query, raw, onOne[at]));
    const rows = [
      { work: 'a costly lambda, on two one-worker nodes', ours: two.ms, peers: { 'one node': one.ms } },
      ...grouped,
      ...(await datasetRows(cluster, redis.port)),
      await jobRow(cluster, raw),
      ...(await atomicRows(cluster, raw)),
      await recoveryRow(cluster, nodes[0], 'killed', 'SIGKILL'),
    ];
    await addNode();
    return [...rows, await recoveryRow(cluster, nodes[1], 'frozen', 'SIGSTOP')];
  } finally {
    await cluster.close();
    raw.disconnect();
    await Promise.all(nodes.map((node) => node.stop()));
    await redis.stop();
    rmSync(folder, { recursive: true });
  }
}
