const MOST_RUNS = 15;
const LEAST_RUNS = 3;
const BUDGET_MS = 1000;

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median time of `work` after one run to warm it, and its answer. Slow work gets fewer runs. */
export async function time(work) {
  const answer = await work();
  const times = [];
  for (
    let spent = 0;
    times.length < LEAST_RUNS || (times.length < MOST_RUNS && spent < BUDGET_MS);
    spent += times.at(-1)
  ) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return { ms: median(times), answer };
}
