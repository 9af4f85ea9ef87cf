import { describe, expect, test } from 'vitest';
import { useChildProcesses } from './fixtures/child.js';

const { run, paths } = useChildProcesses();
const answer = 'console.log(await lib.query(() => 42));';

describe.concurrent('a process', () => {
  test('lives until its calls have finished, and no longer, though a worker has printed', async () => {
    const script = `
      await lib.createPool({ size: 2 }).ready();
      lib.query(() => { console.error('noise'); return new Promise((done) => setTimeout(done, 50, 'late')); }).then(console.log);`;
    expect(await run(script)).toBe('late');
  });

  test('loads no thread module before a worker is needed', async () => {
    const script = `lib.createPool({ size: 1 }); console.log(process.moduleLoadList.filter((name) => / (worker_threads|v8)$/.test(name)));`;
    expect(await run(script)).toBe('[]');
  });

  test('keeps its own options from its workers', async () => {
    const preload = `--import=data:text/javascript,globalThis.preloaded=true`;
    const script = 'console.log(globalThis.preloaded, await lib.query(() => globalThis.preloaded));';
    expect(await run(script, { flags: [preload, '--stack-size=900'] })).toBe('true undefined');
    expect(await run(script, { env: { NODE_OPTIONS: preload } })).toBe('true undefined');
  });

  test('runs a pool under --jitless', async () => {
    expect(await run(answer, { flags: ['--jitless'] })).toBe('42');
  });

  test("runs a pool inside the user's own worker", async () => {
    const inner = `require(${JSON.stringify(paths.cjs)}).query(() => 42).then((n) => require('node:worker_threads').parentPort.postMessage(n))`;
    const script = `
      import { Worker } from 'node:worker_threads';
      new Worker(${JSON.stringify(inner)}, { eval: true, execArgv: [] }).on('message', console.log);`;
    expect(await run(script)).toBe('42');
  });

  test('shares pools, regions and errors between the two module formats', async () => {
    const script = `
      import { createRequire } from 'node:module';
      const other = createRequire(process.execPath)(${JSON.stringify(paths.cjs)});
      const pool = other.createPool({ size: 1 });
      const seen = [await lib.query(() => 42, { pool }), lib.schedulerOf() === other.schedulerOf()];
      seen.push(lib.regionOf(other.sharedArray(Int8Array, 2 ** 20)) !== undefined);
      await pool.close();
      await lib.query(() => 1, { pool }).catch((e) => seen.push(e instanceof lib.PoolClosedError, e instanceof lib.LambdaError));
      console.log(seen.join());`;
    expect(await run(script)).toBe('42,true,true,true,false');
  });

  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  test.each([
    [[permission, '--allow-fs-read=*'], /--allow-worker/],
    [[permission, '--allow-fs-read=*', '--allow-worker'], /^42$/],
    [['--disallow-code-generation-from-strings'], /code generation/],
  ])('started with %j says why it has no workers, or has them', async (flags, expected) => {
    const script =
      'await lib.createPool().ready(); console.log(lib.schedulerOf().unavailable ?? await lib.query(() => 42));';
    expect(await run(script, { flags })).toMatch(expected);
  });

  test('ends the threads of a dropped pool, but not under a running call', async () => {
    const script = `
      let exits = 0;
      process.on('worker', (worker) => worker.on('exit', () => exits++));
      const gate = new Int32Array(new SharedArrayBuffer(4));
      let isCollected = false;
      const watcher = new FinalizationRegistry(() => { isCollected = true; });
      const session = (() => {
        const pool = lib.createPool({ size: 1 });
        watcher.register(pool);
        return lib.schedulerOf(pool).open({ name: 'wait', source: 'module.exports.default = (gate) => () => { Atomics.wait(gate, 0, 0); return 42; }' }, gate);
      })();
      const result = session.call();
      const collect = () => { gc(); return new Promise(setImmediate); };
      while (!isCollected) await collect();
      await collect();
      Atomics.store(gate, 0, 1);
      Atomics.notify(gate, 0);
      console.log(await result);
      while (exits === 0) await new Promise(setImmediate);
      watcher.unregister(session);`;
    expect(await run(script, { flags: ['--expose-gc'] })).toBe('42');
  });
});
