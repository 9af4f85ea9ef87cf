import { RemoteIntStream as Ints, RemoteStream, sharedArray } from 'fanfold';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadKernel } from '../../packages/kernel/src/bind.ts';
import { compileKernel } from '../../packages/kernel/src/compile.ts';
import { actionText, captures, revive, values } from './fixtures/lambdas.js';
import { runs } from './fixtures/pipelines.js';

const { constantFrom: pick } = fc;
const types = pick(Int32Array, Float64Array, Float32Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint32Array);

/** Whether the loop gets through these elements with no error. */
function runLoop(elements, keep, action) {
  try {
    for (const x of elements) if (keep(x)) action(x);
    return true;
  } catch {
    return false;
  }
}

test('a step makes all the stores of a plain loop, or none', () => {
  const seen = { compiled: 0, js: 0, accepted: 0, declined: 0 };
  const cases = fc.record({
    text: actionText(),
    captured: captures,
    classes: fc.tuple(types, types, pick(BigInt64Array, BigUint64Array)),
    source: fc.oneof(
      fc.record({ first: pick(0, 0, 3, -2), length: fc.nat(37) }),
      fc.array(values.int[1], { maxLength: 37, size: 'max' }).map((list) => Int32Array.from(list)),
    ),
    keep: pick(undefined, undefined, (x) => x % 3 !== 0),
    stride: fc.integer({ min: 1, max: 37 }),
  });
  const agrees = fc.property(cases, ({ text, captured, classes, source, keep, stride }) => {
    const ours = classes.map((Type) => sharedArray(Type, 36).fill(Type.name.startsWith('Big') ? 3n : 3));
    const theirs = ours.map((array) => array.slice());
    const [action, plain] = [ours, theirs].map((arrays) => revive(text, captured)(...arrays));
    const { kernel } = compileKernel({
      source: source.buffer ? 'Int32Array' : 'range',
      kind: 'int',
      stages: keep ? [{ type: 'filter', fn: keep, keep: true }] : [],
      output: { action },
    });
    seen[kernel ? 'compiled' : 'js']++;
    if (!kernel) return;
    const all = Array.from({ length: source.length }, (_, at) => source[at] ?? source.first + at);
    const run = loadKernel(kernel)(source);
    try {
      for (let start = 0; start < all.length; start += stride) {
        const elements = all.slice(start, start + stride);
        const isAccepted = run.step(start, start + elements.length) >= 0;
        if (!isAccepted) runLoop(elements, keep ?? (() => true), action);
        const isSound = runLoop(elements, keep ?? (() => true), plain);
        if (isAccepted) expect(isSound).toBe(true);
        if (isSound) seen[isAccepted ? 'accepted' : 'declined']++;
        expect(ours.map((array) => [...array])).toEqual(theirs.map((array) => [...array]));
      }
    } finally {
      run.release();
    }
  });
  fc.assert(agrees, runs(300));
  expect(seen.js).toBeLessThan(seen.compiled);
  expect(seen.declined).toBeLessThan(seen.accepted / 3);
});

describe('forEach on workers', () => {
  const length = 100_003;
  const range = Ints.range(0, length).with({ partitionSize: 9000 });
  const planOf = async (stream, action) => (await stream.explain('forEach', action)).stages.at(-1);
  const COMPILED = { op: 'forEach', tier: 'simd', runsOn: 'workers' };

  test('stores from a kernel, and from JavaScript in the blocks that it refuses', async () => {
    const table = [5, 6, 7];
    const out = sharedArray(Float64Array, length);
    const action = (i) => {
      out[i] = i / 2 + table[i % 40_000 ? i % 3 : 3];
    };
    expect(await planOf(range, action)).toEqual(COMPILED);
    await range.forEach(action);
    expect([...out]).toEqual(Array.from({ length }, (_, i) => (i % 40_000 ? i / 2 + 5 + (i % 3) : Number.NaN)));
  });

  test('keeps every store before an error, and the one that the failing element made', async () => {
    const out = sharedArray(Int32Array, length);
    const action = (i) => {
      out[i] = i + 1;
      if (i === 50_000) throw new RangeError('halfway');
    };
    expect(await planOf(range, action)).toEqual(COMPILED);
    await expect(range.forEach(action)).rejects.toThrow('halfway');
    expect(out.findIndex((value, i) => value !== i + 1)).toBe(50_001);
  });

  test('scatters the fields of rows that pass a filter', async () => {
    const id = Int32Array.from({ length }, (_, i) => length - 1 - i);
    const rows = RemoteStream.fromColumns({ id, size: Float64Array.from(id, (x) => x / 4) })
      .with({ partitionSize: 9000 })
      .filter((row) => row.id % 2 === 0);
    const out = sharedArray(Float32Array, length);
    const action = (row) => (out[row.id] = row.size);
    expect(await planOf(rows, action)).toEqual(COMPILED);
    await rows.forEach(action);
    expect([...out]).toEqual(Array.from({ length }, (_, i) => (i % 2 ? 0 : i / 4)));
  });
});
