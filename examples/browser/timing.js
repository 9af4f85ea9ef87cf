const MOST_RUNS = 30;
const PATIENCE_MS = 1000;

export const nextTurn = () => new Promise((resolve) => setTimeout(resolve));

export async function timed(work) {
  const start = performance.now();
  const answer = await work();
  return { answer, ms: performance.now() - start };
}

/** The quickest of a few runs of `measure`, which gives `{ answer, ms }`. Slow work gets one after its warm-up. */
export async function quickest(measure, signal) {
  await measure();
  const runs = [];
  for (let spent = 0; runs.length < MOST_RUNS && spent < PATIENCE_MS; spent += runs.at(-1).ms) {
    await nextTurn();
    signal.throwIfAborted();
    runs.push(await measure());
  }
  return runs.sort((a, b) => a.ms - b.ms)[0];
}
