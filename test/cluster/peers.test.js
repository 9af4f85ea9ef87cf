import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { newProject, pack, run } from '../package/fixtures/consumer.js';
import { launch } from './fixtures/processes.js';
import { describeWithRedis, SECRET, sharedRig } from './fixtures/rig.js';

const PROGRAM = `
  const cluster = await (await import('fanfold/cluster')).connect();
  await cluster.store('t', [{ a: 1 }, { a: 2 }, { a: 4 }], { partitionSize: 1 });
  const calls = cluster.remoteAtomicInteger('calls');
  const sum = await cluster.rows('t').peek(() => void calls.incrementAndGet()).mapToInt((r) => r.a).sum();
  console.log(sum, calls.get());
  await cluster.close();`;

describeWithRedis("an application's own BullMQ and ioredis", () => {
  const rig = sharedRig();
  const folder = newProject();

  test('fanfold installs beside version 5 of each, and its cluster works; an older one is named at connect', async () => {
    const peers = ['bullmq@5.81.6', 'ioredis@5.9.3'];
    await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...peers, await pack(folder));
    const env = { FANFOLD_SECRET: SECRET, FANFOLD_REDIS_URL: rig.redis.url };
    const start = (...args) => launch(process.execPath, args, env, folder);
    const node = start('node_modules/fanfold/dist/cli.js', 'node', '--workers', '1');
    onTestFinished(() => node.stop());
    await node.printed(/ready/);
    const client = start('--input-type=module', '-e', PROGRAM);
    expect([await client.exited, client.output]).toEqual([0, '7 3\n']);

    writeFileSync(join(folder, 'node_modules/ioredis/package.json'), '{ "version": "4.28.5" }');
    const outdated = start('--input-type=module', '-e', PROGRAM);
    expect([await outdated.exited, outdated.output]).toEqual([
      1,
      expect.stringMatching(/needs ioredis 5.*but 4.28.5 is installed/),
    ]);
  }, 400_000);
});
