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

/** Sums the same pipeline with `reduce`. It works in slices so that the page stays alive, and counts only their time. */
export async function sumByReduce(values, build, signal, onProgress) {
  const steps = stepsOf(build);
  if (!steps) return undefined;
  const reducer = steps.reduceRight(
    (next, { isFilter, fn }) => (isFilter ? (sum, x) => (fn(x) ? next(sum, x) : sum) : (sum, x) => next(sum, fn(x))),
    (sum, x) => sum + x,
  );
  let [sum, ms] = [0, 0];
  for (let done = 0; done < values.length; done += SLICE) {
    signal.throwIfAborted();
    const start = performance.now();
    sum = values.subarray(done, done + SLICE).reduce(reducer, sum);
    ms += performance.now() - start;
    onProgress({ done: done + SLICE, total: values.length });
    await new Promise((resolve) => setTimeout(resolve));
  }
  return { sum, ms };
}
