import assert from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { median, timeOnce } from '../timing.mjs';
import { dataOf } from './data.mjs';

const LEAST_ROUNDS = 3;
const MOST_ROUNDS = 200;
const BUDGET_MS = 300;

/** tsx rewrites only TypeScript, so it is given a copy under such a name. */
async function pipelinesUnder(runtime) {
  if (runtime === 'node') return import('./pipelines.mjs');
  const copy = new URL('./pipelines.copy.mts', import.meta.url);
  writeFileSync(copy, readFileSync(new URL('./pipelines.mjs', import.meta.url)));
  try {
    return await (await import('tsx/esm/api')).tsImport(copy.href, import.meta.url);
  } finally {
    rmSync(copy);
  }
}

/** Sums of doubles are exact here, and rounded at each step in the loop. */
function assertSame(ours, expected, name) {
  if (typeof ours === 'number' && Math.abs(ours - expected) <= 1e-9 * Math.abs(expected)) return;
  assert.deepEqual(ours, expected, name);
}

/** The contenders take turns, so that a busy moment falls on all of them. The first third of the rounds warms them. */
async function timeInTurns(contenders) {
  const times = contenders.map(() => []);
  const endAt = performance.now() + BUDGET_MS;
  for (let round = 0; round < LEAST_ROUNDS || (round < MOST_ROUNDS && performance.now() < endAt); round++) {
    for (const [at, work] of contenders.entries()) times[at].push((await timeOnce(work)).ms);
  }
  return times.map((all) => median(all.slice(all.length / 3)));
}

/** All the pipelines run in one process, as in a program that has many. */
export async function run({ runtime, size, word = '' }) {
  process.removeAllListeners('warning');
  const { PIPELINES } = await pipelinesUnder(runtime);
  const data = dataOf(size);
  const rows = [];
  for (const [name, make] of Object.entries(PIPELINES).filter(([name]) => new RegExp(word).test(name))) {
    const [stream, end, loop] = make(data);
    const expected = loop();
    const contenders = [() => end(stream), () => end(stream.sequential())];
    for (const contender of contenders) assertSame(await contender(), expected, name);
    const [ours, sequential, plain] = await timeInTurns([...contenders, loop]);
    rows.push({ name, ours, sequential, plain });
  }
  return rows;
}
