// Records what several threads do to one atomic, and searches for a single order that explains it (Wing and Gong).
import { once } from 'node:events';
import { inspect, isDeepStrictEqual } from 'node:util';
import { Worker } from 'node:worker_threads';
import { apply, defaultArguments, stateOf } from './model.js';

/**
 * Whether the calls could have taken effect one at a time, each between its `start` and its `end`.
 * `history` has an array for each thread, of `{ method, args, result, start, end }`.
 */
export function isLinearizable(type, history, initial = stateOf(defaultArguments(type))) {
  const visited = new Set();
  const frontier = [{ positions: history.map(() => 0), state: initial }];
  while (frontier.length > 0) {
    const { positions, state } = frontier.pop();
    const heads = history.map((calls, thread) => calls[positions[thread]]);
    if (heads.every((call) => call === undefined)) return true;
    const firstEnd = Math.min(...heads.map((call) => call?.end ?? Infinity));
    for (const [thread, call] of heads.entries()) {
      if (!call || call.start > firstEnd) continue;
      const [next, result] = apply(type, state, call);
      if (!isDeepStrictEqual(result, call.result)) continue;
      const node = { positions: positions.with(thread, positions[thread] + 1), state: next };
      const key = `${node.positions} ${inspect(next)}`;
      if (!visited.has(key)) frontier.push(node);
      visited.add(key);
    }
  }
  return false;
}

/** Whether any two threads had calls under way at once. Without that, a history proves little. */
export function hasOverlap(history) {
  return history.some((calls) => calls.some(({ start, end }) => end > start + 1));
}

/**
 * Threads that make random calls. Each gets its atomics by `fromHandle` of the built package, after importing
 * `modules` (such as one that reaches another owner). A module's `fromHandle`, if it has one, is used instead.
 */
export function startRecorders({ threads = 3, modules = [] } = {}) {
  const file = new URL('fixtures/recorder.js', import.meta.url);
  const workers = Array.from({ length: threads }, () => new Worker(file, { workerData: modules, execArgv: [] }));
  return {
    /** The history of `calls` calls a thread. The atomic must hold its type's default value. */
    record(type, handle, calls = 150) {
      const counters = new Int32Array(new SharedArrayBuffer(8));
      return Promise.all(
        workers.map(async (worker, thread) => {
          worker.postMessage({ type, handle, calls, counters, threads, seed: thread + 1 });
          return (await once(worker, 'message'))[0];
        }),
      );
    },
    stop: () => Promise.all(workers.map((worker) => worker.terminate())),
  };
}
