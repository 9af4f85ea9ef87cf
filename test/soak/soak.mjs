// Usage: npm run soak [-- SECONDS [SEED]]. Mixes queries, aborts and worker deaths on one pool, and fails on a wrong
// answer, a hang, or memory that keeps growing.
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect, isDeepStrictEqual } from 'node:util';
import { createPool } from 'fanfold';
import { DEATHS, QUERIES } from './queries.mjs';

const CLIENTS = 4;
const HANG_MS = 60_000;
const REPORTS = 12;
/** By how much the last third's lowest memory may exceed the middle third's. */
const MOST_GROWTH = 1.25;

const [seconds = 180, seed = 1] = process.argv.slice(2).map(Number);
if (!(seconds > 0) || !Number.isInteger(seed)) {
  console.error('Usage: npm run soak [-- SECONDS [SEED]]');
  process.exit(2);
}

let state = seed;
function below(bound) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * bound);
}
const oneOf = (table) => Object.entries(table)[below(Object.keys(table).length)];

const executor = createPool({ size: 2, maxHeapMb: 96 });
const counts = { right: 0, aborted: 0, deaths: 0, wrong: 0, hangs: 0 };
const endsAt = performance.now() + seconds * 1000;

/** Counts a query under the name that `judge` gives its outcome, or else as wrong. */
async function watch(title, promise, judge) {
  const patience = new AbortController();
  const hang = sleep(HANG_MS, undefined, { signal: patience.signal }).catch(() => {});
  const outcome = (await Promise.race([Promise.allSettled([promise]), hang]))?.[0];
  patience.abort();
  const verdict = outcome ? judge(outcome) || 'wrong' : 'hangs';
  counts[verdict]++;
  if (verdict === 'wrong' || verdict === 'hangs') console.error(`${verdict}: ${title}: ${inspect(outcome)}`);
}

function killWorker() {
  const [title, start] = oneOf(DEATHS);
  const [promise, name] = start({ executor, partitionSize: 1 });
  return watch(title, promise, ({ reason }) => reason?.name === name && 'deaths');
}

function ask() {
  const [title, start] = oneOf(QUERIES);
  const k = below(100_000);
  const signal = below(5) === 0 ? AbortSignal.timeout(below(30)) : undefined;
  const [promise, expected] = start(k, { executor, signal, partitionSize: 20 + below(500) });
  return watch(`${title} (${k})`, promise, ({ status, value, reason }) => {
    if (status === 'fulfilled') return isDeepStrictEqual(value, expected) && 'right';
    return signal?.aborted && reason === signal.reason && 'aborted';
  });
}

async function client() {
  while (performance.now() < endsAt) await (below(200) === 0 ? killWorker() : ask());
}

const samplesMb = [];
async function reporter() {
  for (let report = 1; report <= REPORTS; report++) {
    await sleep((seconds * 1000) / REPORTS);
    samplesMb.push(Math.round(process.memoryUsage.rss() / 2 ** 20));
    const tally = Object.entries(counts).map(([name, count]) => `${count} ${name}`);
    console.log(`${Math.round((report * seconds) / REPORTS)} s: ${tally.join(', ')}, ${samplesMb.at(-1)} MiB`);
  }
}

await Promise.all([reporter(), ...Array.from({ length: CLIENTS }, client)]);
await executor.close();

const [middle, last] = [1, 2].map((third) => Math.min(...samplesMb.slice((third * REPORTS) / 3).slice(0, REPORTS / 3)));
const isGrowing = last > MOST_GROWTH * middle;
console.log(`${counts.wrong} wrong answers, ${counts.hangs} hangs; memory went from ${middle} to ${last} MiB`);
process.exit(counts.wrong > 0 || counts.hangs > 0 || isGrowing ? 1 : 0);
