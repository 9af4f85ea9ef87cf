import { availableParallelism } from 'node:os';
import * as ix from 'ix/iterable';
import * as operators from 'ix/iterable/operators';
import { Piscina } from 'piscina';
import { LENGTH } from '../data.mjs';
import runLoop from './loops.mjs';

const add = (a, b) => a + b;

/** How two parts' results join, for the work that has a loop. */
const MERGES = {
  ...{ sum: add, even: add, long: add, double: add, columns: add },
  statistics: (a, b) => [a[0] + b[0], a[1] + b[1], Math.min(a[2], b[2]), Math.max(a[3], b[3])],
  groups: (a, b) => [...b].reduce((counts, [key, count]) => counts.set(key, (counts.get(key) ?? 0) + count), a),
};

const eachLoop = (make) => Object.fromEntries(Object.keys(MERGES).map((key) => [key, () => make(key)]));

export function arrayMethods({ ints, doubles, wide }) {
  return {
    queries: {
      sum: () => ints.reduce(add, 0),
      even: () =>
        ints
          .filter((x) => x % 2 === 0)
          .map((x) => x * 3 + 1)
          .reduce(add, 0),
      double: () =>
        doubles
          .filter((x) => x > 125_000)
          .map((x) => x * 1.5)
          .reduce(add, 0),
      distinct: () => new Set(ints).size,
      sorted: () => wide.toSorted(),
      median() {
        const sorted = ints.toSorted();
        return (sorted[LENGTH / 2 - 1] + sorted[LENGTH / 2]) / 2;
      },
    },
  };
}

export function iterables({ ints }) {
  const { filter, map } = operators;
  return {
    queries: {
      sum: () => ix.sum(ints),
      even: () =>
        ix.sum(
          ix.from(ints).pipe(
            filter((x) => x % 2 === 0),
            map((x) => x * 3 + 1),
          ),
        ),
    },
  };
}

export function loop(data) {
  return { queries: eachLoop((key) => runLoop({ key, data, start: 0, end: LENGTH })) };
}

export function piscina(columns) {
  const data = {};
  for (const [name, column] of Object.entries(columns)) {
    data[name] = new column.constructor(new SharedArrayBuffer(column.byteLength));
    data[name].set(column);
  }
  const threads = availableParallelism();
  const pool = new Piscina({
    filename: new URL('loops.mjs', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
  });
  const edge = (part) => Math.floor((LENGTH * part) / threads);
  const split = async (key) => {
    const parts = Array.from({ length: threads }, (_, part) =>
      pool.run({ key, data, start: edge(part), end: edge(part + 1) }),
    );
    return (await Promise.all(parts)).reduce(MERGES[key]);
  };
  return { queries: eachLoop(split), close: () => pool.destroy() };
}
