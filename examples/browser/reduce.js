// The same pipeline as one call of an array's `reduce`.
import { nextTurn } from './timing.js';

const SLICE = 2 ** 20;

/** The filters and maps that `build` asks for, or undefined if it asks for anything else. */
function stepsOf(build) {
  const steps = [];
  const recording = (isFilter) => (fn) => {
    steps.push({ isFilter, fn });
    return recorder;
  };
  const recorder = { filter: recording(true), map: recording(false), mapToInt: recording(false) };
  try {
    build(recorder);
    return steps;
  } catch {
    return undefined;
  }
}

/** A function for `reduce` that sums the pipeline, if it has only filters and maps. */
export function reducerOf(build) {
  return stepsOf(build)?.reduceRight(
    (next, { isFilter, fn }) => (isFilter ? (sum, x) => (fn(x) ? next(sum, x) : sum) : (sum, x) => next(sum, fn(x))),
    (sum, x) => sum + x,
  );
}

/** It works in slices so that the page stays alive, and counts only their time. */
export async function sumByReduce(values, reducer, { signal, onProgress }) {
  let [answer, ms] = [0, 0];
  for (let done = 0; done < values.length; done += SLICE) {
    signal.throwIfAborted();
    const start = performance.now();
    answer = values.subarray(done, done + SLICE).reduce(reducer, answer);
    ms += performance.now() - start;
    onProgress({ done: done + SLICE, total: values.length });
    await nextTurn();
  }
  return { answer, ms };
}
