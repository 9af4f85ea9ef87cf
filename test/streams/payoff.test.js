import { createPool, LocalAtomicBoolean, LocalAtomicInteger, RemoteIntStream } from 'fanfold';
import { describe, expect, test, vi } from 'vitest';
import { History } from '../../packages/streams/src/execute/history.ts';
import { Race } from '../../packages/streams/src/execute/parallel/race.ts';
import { inProcess } from './fixtures/program.js';
import { eachWay } from './fixtures/ways.js';

/** Sums `size` elements under a scripted clock: each element takes `elementMs`, and some take `delays[x]` longer. */
async function underClock({ size, elementMs, delays = {} }) {
  const { result } = await inProcess(`
    let started = 0;
    process.on('worker', () => started++);
    const delays = Int32Array.from({ length: ${size} }, (_, x) => (${JSON.stringify(delays)})[x] ?? 0);
    const microseconds = new fanfold.LocalAtomicInteger();
    // The library's clock trusts only a native function, which a bound one passes for.
    process.uptime = (() => microseconds.get() / 1e6).bind();
    const work = (x) => { microseconds.addAndGet(${elementMs * 1000} + delays[x] * 1000); return x; };
    const sum = await RemoteIntStream.range(0, ${size}).map(work).sum();
    await new Promise((resolve) => setImmediate(resolve));
    return { sum, hasWorkers: started > 0, hasInspector: process.moduleLoadList.includes('NativeModule inspector') };`);
  expect(result.sum).toBe((size * (size - 1)) / 2);
  return result;
}

test.each([
  ['on an idle machine', {}],
  ['when the first is held up', { 0: 200 }],
  ['when the first four are held up', { 0: 40, 1: 10, 2: 3, 3: 20 }],
  ['when a later one is held up for long', { 30: 2000 }],
])('1,000 cheap elements start no worker and read no closure, %s', async (_when, delays) => {
  const outcome = await underClock({ size: 1000, elementMs: 0.001, delays });
  expect(outcome).toMatchObject({ hasWorkers: false, hasInspector: false });
});

test.each([
  [4, 300],
  [6, 100],
  [200, 1],
])('%i elements of %i ms each start workers', async (size, elementMs) => {
  expect(await underClock({ size, elementMs })).toMatchObject({ hasWorkers: true });
});

test.each([
  ['a large range', 'RemoteIntStream.range(0, 2 ** 23).max()', true],
  ['a large shared array', 'RemoteIntStream.from(fanfold.sharedArray(Int32Array, 2 ** 23)).sum()', true],
  ['a count that the size gives', 'RemoteIntStream.range(0, 2 ** 23).count()', false],
  ['a sequential stream', 'RemoteIntStream.range(0, 2 ** 23).sequential().max()', false],
])('the first query starts workers while the engine loads only if it will use them: %s', async (_, query, isEarly) => {
  const { result } = await inProcess(`
    let hasStartedEarly = false;
    // The engine's first module shows that it has loaded.
    let isCompiled = false;
    WebAssembly.Module = class extends WebAssembly.Module { constructor(bytes) { isCompiled = true; super(bytes); } };
    process.on('worker', () => { hasStartedEarly ||= !isCompiled; });
    await ${query};
    return hasStartedEarly;`);
  expect(result).toBe(isEarly);
});

test('a few costly elements behind a compiled filter are shared between workers', async () => {
  const [running, haveMet] = [new LocalAtomicInteger(), new LocalAtomicBoolean()];
  const waitForCompany = (x) => {
    if (running.incrementAndGet() > 1) haveMet.set(true);
    for (const until = Date.now() + 200; !haveMet.get() && Date.now() < until; );
    running.decrementAndGet();
    return x;
  };
  const executor = createPool({ size: 2 });
  const stream = RemoteIntStream.range(0, 128)
    .filter((x) => x % 2 === 0)
    .map(waitForCompany)
    .with({ executor, signal: new AbortController().signal });
  expect((await stream.explain('sum')).stages.map(({ tier }) => tier)).toEqual(['simd', 'js', 'js']);
  expect([await stream.sum().finally(() => executor.close()), haveMet.get()]).toEqual([4032, true]);
});

test('a lambda that captures more than is worth copying runs as the plain loop', async () => {
  const { result, stderr } = await inProcess(`
    const orders = Array.from({ length: 900_000 }, (_, id) => ({ units: id % 7 }));
    const sum = await RemoteIntStream.range(0, 2 ** 23).map((i) => orders[i % 7].units).sum();
    return { sum, hasCopied: peakMiB() > 300 };`);
  expect(result).toEqual({ sum: Math.floor(2 ** 23 / 7) * 21 + 0 + 1 + 2 + 3, hasCopied: false });
  expect(stderr).toBe('');
});

describe('a race with the plain loop, at 1 µs an element,', () => {
  const verdictAfter = (done, workedMs) => {
    const state = { ms: 0, workedMs: 1 };
    const race = new Race(0.001, state, () => state.ms);
    race.isLost(0);
    Object.assign(state, { ms: 100, workedMs });
    return race.isLost(done);
  };

  test.each([
    ['is lost by idle workers that have done half as much', 50_000, 20, true],
    ['is won by workers that have done more', 150_000, 20, false],
    ['is not lost where the elements have grown costly', 1000, 190, false],
  ])('%s', (_, done, workedMs, isLost) => expect(verdictAfter(done, workedMs)).toBe(isLost));
});

test('a history favours the loop after three slower runs away from it, unless the loop has slowed', () => {
  const history = new History();
  const verdicts = [5, 3, 4].map((ms) => {
    history.noteAway(ms);
    return history.favoursLoop(2);
  });
  expect([...verdicts, history.favoursLoop(6)]).toEqual([false, false, true, false]);
});

test.each([
  ['lost at once', 0],
  ['lost halfway', 6],
])('the plain loop goes on where a race is %s', async (_, laps) => {
  let looks = 0;
  const spy = vi.spyOn(Race.prototype, 'isLost').mockImplementation(() => ++looks > laps);
  const digits = (x) => [...String(x * 7919)].reduce((sum, digit) => sum + Number(digit), 0);
  const hash = (total, x) => (total * 31 + x) | 0;
  const actual = await RemoteIntStream.range(0, 1e6).map(digits).reduce(laps, hash);
  spy.mockRestore();
  expect(looks).toBe(laps + 1);
  expect(actual).toBe(Array.from({ length: 1e6 }, (_, x) => digits(x)).reduce(hash, laps));
});

describe.each(eachWay)('a plain array that is packed for kernels %s', (_, way) => {
  const values = Array.from({ length: 700_001 }, (_, at) => at % 1000);
  const odd = (list) => way(RemoteIntStream.from(list), 50_000).filter((x) => x % 2 === 1);

  test('gives every element once', async () => {
    expect([await odd(values).sum(), await odd(values).count()]).toEqual([700 * 250_000, 350_000]);
  });

  test('reports a value that does not fit, unless the stream ends before it', async () => {
    const flawed = values.with(600_002, 'seven').with(600_001, -1);
    await expect(odd(flawed).sum()).rejects.toThrow(/from.*seven/);
    expect(await way(RemoteIntStream.from(flawed), 50_000).anyMatch((x) => x < 0)).toBe(true);
  });
});
