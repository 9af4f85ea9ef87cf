// fixtures/format-N.json holds what the first release with that format wrote. Later ones must open it, so it never changes.
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from '@fanfold/cluster';
import { expect, onTestFinished, test } from 'vitest';
import { Seal } from '../../packages/cluster/src/messages/seal.ts';
import { launch, launchCommand } from './fixtures/processes.js';
import { describeWithRedis, failureOf, openRig, SECRET, sharedRig } from './fixtures/rig.js';

const [fixture, tables] = [1, 2].map((format) =>
  JSON.parse(readFileSync(new URL(`fixtures/format-${format}.json`, import.meta.url), 'utf8')),
);

async function restore(raw, { strings, hashes }) {
  for (const [key, text] of Object.entries(strings)) await raw.set(key, text);
  for (const [key, fields] of Object.entries(hashes)) {
    for (const [field, value] of Object.entries(fields)) {
      await raw.hset(key, field, value.base64 ? Buffer.from(value.base64, 'base64') : value);
    }
  }
}

test('a message of format 1 is verified and read', () => {
  const seal = new Seal({ secret: 'fixture', prefix: 'fixture' });
  expect(seal.open('card', Buffer.from(fixture.card, 'base64'))).toEqual({ id: 'ab', workers: 2, engine: 'cd' });
});

test('no entry loads BullMQ or ioredis before connect()', async () => {
  const code = `
    for (const entry of ['', '/atomics', '/workers', '/io', '/cluster']) require('fanfold' + entry);
    console.log(Object.keys(require.cache).filter((file) => /bullmq|ioredis/.test(file)));`;
  const child = launch(process.execPath, ['-e', code]);
  expect([await child.exited, child.output]).toEqual([0, '[]\n']);
});

describeWithRedis('stored formats', () => {
  const shared = sharedRig();

  test('datasets and atomics of format 1 open', async () => {
    await restore(shared.raw, fixture);
    const cluster = await shared.connect({ prefix: 'fixture' });
    const read = async (method, name) => [...(await cluster[method](name).sequential().toArray())];
    expect(await cluster.list()).toEqual(['doubles', 'ints', 'longs']);
    expect(await read('ints', 'ints')).toEqual([1, -2, 2 ** 31 - 1]);
    expect(await read('longs', 'longs')).toEqual([-(2n ** 63n), 5n]);
    expect(await read('doubles', 'doubles')).toEqual([0.1, -0, Infinity]);
    expect([
      cluster.remoteAtomicInteger('a').get(),
      cluster.remoteAtomicLong('a').get(),
      cluster.remoteAtomicBoolean('a').get(),
      cluster.remoteAtomicReference('a').get(),
      cluster.remoteAtomicMarkableReference('a').snapshot(),
      cluster.remoteAtomicStampedReference('a').snapshot(),
      cluster.remoteSequence('a').next(),
    ]).toEqual([
      -7,
      2n ** 63n - 1n,
      true,
      { list: [1n, 'two'], when: new Date(5) },
      { reference: 'm', mark: true },
      { reference: 's', stamp: 3 },
      1000n,
    ]);
  });

  test('tables of format 2 open', async () => {
    await restore(shared.raw, tables);
    const cluster = await shared.connect({ prefix: 'fixture2' });
    expect(await cluster.rows('words').sequential().toArray()).toEqual(['b', 'a', 'b']);
    expect(await cluster.rows('table').sequential().toArray()).toEqual([
      { n: 1, x: 0.5, big: -(2n ** 63n), text: 'a', day: new Date(5), flag: true, any: 2n ** 70n },
      { n: -2, x: null, big: 5n, text: 'ü\ud800', day: undefined, flag: false, any: -0 },
      { n: 3, x: -0, big: 0n, text: undefined, day: new Date(-1), flag: undefined, any: new Date(7), late: 'z' },
      { n: 4, x: 1, big: 1n, text: 'a', day: new Date(0), flag: true, any: 'b', late: 'z' },
    ]);
  });

  // That release checks the prefix's format at connect and a manifest's on a read, and finds a version by this pattern.
  test('beside a table, the first release can still connect, read numbers, refuse the table and drop it', async () => {
    const { cluster, raw, key, options } = await openRig({ redis: shared.redis });
    await cluster.store('table', [{ version: 'ab' }]);
    await cluster.store('ints', Int32Array.of(1, -2, 2 ** 31 - 1), { partitionSize: 2 });
    const [table, ints] = await raw.hmget(key('datasets'), '"table"', '"ints"');
    const released = JSON.parse(fixture.hashes['fixture:v1:datasets']['"ints"']);
    expect(JSON.parse(ints)).toEqual({ ...released, version: expect.any(String) });
    expect([await raw.get(`${options.prefix}:format`), JSON.parse(table).format]).toEqual(['1', 2]);
    expect(await raw.exists(key(`data:${/"version":"([0-9a-f]+)"/.exec(table)[1]}`))).toBe(1);
  });

  test('without the optional peers, connect() says what to install', async () => {
    const dir = mkdtempSync(join(tmpdir(), 'fanfold-bare-'));
    onTestFinished(() => rmSync(dir, { recursive: true }));
    cpSync(fileURLToPath(new URL('../../dist', import.meta.url)), dir, { recursive: true });
    const code = `require(${JSON.stringify(join(dir, 'cluster.cjs'))}).connect(${JSON.stringify(shared.options)})`;
    const child = launch(process.execPath, ['-e', code], { NODE_PATH: '' });
    expect([await child.exited, child.output]).toEqual([1, expect.stringContaining('npm install bullmq ioredis')]);
  });

  test('a prefix of an unknown format is refused by clients and nodes', async () => {
    const { raw, options } = await openRig({ redis: shared.redis });
    await raw.set(`${options.prefix}:format`, 2);
    const message = expect.stringMatching(/has format "2".*only format 1/);
    expect(await failureOf(connect(options))).toMatchObject({ code: 'FANFOLD_CLUSTER_FORMAT', message });
    const node = launchCommand(['node', '--redis', options.url, '--prefix', options.prefix], {
      FANFOLD_SECRET: SECRET,
    });
    expect([await node.exited, node.output]).toEqual([1, message]);
  });

  test.each([
    ['{"format":3}', 'FANFOLD_CLUSTER_FORMAT'],
    ['{"format":2,"version":"ab","length":5}', 'FANFOLD_CLUSTER_DAMAGED'],
    [
      '{"format":1,"version":"ab","type":"int32","length":5,"partitionSize":2,"checksums":[]}',
      'FANFOLD_CLUSTER_DAMAGED',
    ],
    ['nonsense', 'FANFOLD_CLUSTER_DAMAGED'],
  ])('the manifest %s is refused, and can be replaced', async (manifest, code) => {
    await shared.raw.hset(shared.key('datasets'), '"odd"', manifest);
    expect(await failureOf(shared.cluster.ints('odd').count())).toMatchObject({ code });
    await shared.cluster.store('odd', [1]);
    expect(await shared.cluster.doubles('odd').count()).toBe(1);
  });
});
