import { expect, test } from 'vitest';
import { useChildProcesses } from '../pool/fixtures/child.js';

const { run } = useChildProcesses();
const peakMiB = 'console.log(process.resourceUsage().maxRSS >> 10);';
const keep = '({ fromWire, setup, state }) => { state.view = fromWire(setup); }';

test('dropped arrays are given back, here and on a worker, without a forced collection', async () => {
  const script = `
    for (let i = 0; i < 40; i++) await lib.query(${keep}, { setup: lib.toWire(lib.sharedArray(Int8Array, 2 ** 25).fill(1)) });
    ${peakMiB}`;
  expect(Number(await run(script))).toBeLessThan((40 * 32) / 2);
});

test('dropped small arrays are given back', async () => {
  const script = `for (let i = 0; i < 8000; i++) lib.sharedArray(Int8Array, 2 ** 17).fill(1); ${peakMiB}`;
  expect(Number(await run(script))).toBeLessThan(1000 / 2);
});

test("an idle worker lets go of a query's data", async () => {
  const script = `
    const size = 2 ** 27;
    await lib.query(() => {});
    const before = process.memoryUsage.rss();
    await (() => lib.query(${keep}, { setup: lib.toWire(lib.sharedArray(Int8Array, size).fill(1)) }))();
    while (process.memoryUsage.rss() > before + size / 2) await new Promise((go) => setTimeout(go, 50)).then(() => gc());
    console.log('given back');`;
  expect(await run(script, { flags: ['--expose-gc'] })).toBe('given back');
});

test('arrays that a worker has seen before add no ballast, even after a collection', async () => {
  const script = `
    const arrays = [0, 1].map(() => lib.sharedArray(Int8Array, 2 ** 27));
    const visit = ({ fromWire, setup }) => {
      gc();
      const before = process.memoryUsage().external;
      fromWire(setup);
      return process.memoryUsage().external - before > 2 ** 25;
    };
    const weighed = [];
    for (let i = 0; i < 6; i++) weighed.push(await lib.query(visit, { setup: lib.toWire(arrays[i % 2]) }));
    console.log(weighed.slice(2).includes(true), weighed[0]);`;
  expect(await run(script, { flags: ['--expose-gc'] })).toBe('false true');
});

test('many live arrays, small and large, leave room for WebAssembly memories', async () => {
  const script = `
    const kept = [];
    for (let i = 0; i < 50_000; i++) kept.push(lib.share(Int32Array.of(i)));
    const hasRegion = lib.regionOf(lib.sharedArray(Int8Array, 2 ** 20)) !== undefined;
    for (let i = 0; i < 2100; i++) kept.push(lib.sharedArray(Int8Array, 2 ** 20));
    new WebAssembly.Memory({ initial: 1 });
    console.log(kept[49_999][0], hasRegion, lib.regionOf(kept.at(-1)));`;
  expect(await run(script)).toBe('49999 true undefined');
});

const withoutRegion =
  'const array = lib.sharedArray(Int32Array, 2 ** 20); console.log(lib.isShared(array), lib.regionOf(array));';

test('without WebAssembly, a large array is still shared', async () => {
  expect(await run(withoutRegion, { flags: ['--jitless'] })).toBe('true undefined');
});

test.runIf(process.platform === 'linux')('with little address space, a large array is still shared', async () => {
  const wrapper = ['sh', '-c', 'ulimit -v 4000000 && exec "$@"', 'sh'];
  expect(await run(withoutRegion, { wrapper })).toMatch(/^true/);
});
