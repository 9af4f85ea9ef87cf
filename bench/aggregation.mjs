import assert from 'node:assert/strict';
import { share } from 'fanfold';
import { digest, makeColumns, WORK } from './data.mjs';
import { duckdb } from './peers/duckdb.mjs';
import { arrayMethods, iterables, loop, piscina } from './peers/javascript.mjs';
import { c, java } from './peers/native.mjs';
import { polars } from './peers/polars.mjs';
import { queriesOver } from './queries.mjs';
import { time } from './timing.mjs';

const shared = (columns) => Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, share(values)]));

/** Each gives `queries` to be timed or its own `results`, or nothing where it is not installed. */
const CONTENDERS = {
  fanfold: (columns) => ({ queries: queriesOver(shared(columns)) }),
  'fanfold, ordinary arrays': (columns) => ({ queries: queriesOver(columns) }),
  'array methods': arrayMethods,
  ix: iterables,
  loop,
  piscina,
  DuckDB: duckdb,
  Polars: polars,
  Java: java,
  C: c,
};
const LOADERS = ['fanfold', 'piscina', 'DuckDB', 'Polars'];

export async function run() {
  const columns = makeColumns();
  const times = Object.fromEntries(Object.keys(WORK).map((key) => [key, {}]));
  const answers = {};
  const loading = {};
  for (const [name, open] of Object.entries(CONTENDERS)) {
    const start = performance.now();
    const contender = await open(columns);
    if (contender && LOADERS.includes(name)) loading[name] = performance.now() - start;
    console.error(contender ? `  ${name}` : `  ${name} is not installed, and is left out`);
    for (const key of Object.keys(contender?.queries ?? contender?.results ?? {})) {
      const { ms, answer } = contender.results?.[key] ?? (await time(contender.queries[key]));
      answers[key] ??= digest(key, answer);
      assert.deepEqual(digest(key, answer), answers[key], `${name} has another answer for ${WORK[key]}`);
      times[key][name] = ms;
    }
    await contender?.close?.();
  }
  const row = (work, { fanfold, ...peers }) => ({ work, ours: fanfold, peers });
  return [
    ...Object.entries(WORK).map(([key, work]) => row(work, times[key])),
    row('loading the columns, once', loading),
  ];
}
