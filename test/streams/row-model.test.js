import { Aggregators, RemoteStream } from 'fanfold';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PlainAggregators } from './fixtures/plain-aggregators.js';
import { PlainLoop } from './fixtures/plain-loop.js';
import { pipelines, runOn, tables } from './fixtures/row-pipelines.js';
import { SOURCES } from './fixtures/row-sources.js';
import { pools } from './fixtures/ways.js';

const RUNS = Number(process.env.FANFOLD_MODEL_RUNS ?? 50);
const SEED = Number(process.env.FANFOLD_MODEL_SEED ?? 1414);

const WAYS = {
  'by default': (rows) => rows,
  'in kernels': (rows) => rows.with({ partitionSize: 13, executor: pools[1] }),
  'in one kernel': (rows) => rows.with({ partitionSize: 1000, executor: pools[0] }),
  'in JavaScript': (rows) => rows.with({ partitionSize: 13, executor: pools[1], tier: 'js' }),
};

/** Only that there is an error counts, since the model words its own. */
async function outcomeOf(run) {
  try {
    return { result: await run() };
  } catch (error) {
    return { error: error.name };
  }
}

const textOf = (value) =>
  JSON.stringify(value, function (key, given) {
    const cell = this[key];
    if (cell instanceof Date) return `date ${Number(cell)}`;
    return Object(given) !== given
      ? `${typeof cell} ${Object.is(cell, -0) ? '-0' : cell}`
      : ArrayBuffer.isView(cell)
        ? [...cell]
        : given;
  });

test('a pipeline over rows gives what a loop over plain objects gives, from every source and in every tier', async () => {
  let compiled = 0;
  const property = fc.asyncProperty(
    tables,
    fc.constantFrom(...Object.keys(SOURCES)),
    pipelines,
    async (rows, source, text) => {
      const expected = await outcomeOf(() => runOn(PlainLoop.from('object', rows), PlainAggregators, text));
      const stream = await SOURCES[source](rows);
      for (const [name, way] of Object.entries(WAYS)) {
        expect(await outcomeOf(() => runOn(way(stream), Aggregators, text)), name).toStrictEqual(expected);
      }
      if (!text.endsWith('.toArray()')) return;
      const lazy = runOn(WAYS['in kernels'](stream), Aggregators, text.slice(0, -'.toArray()'.length));
      if ((await lazy.explain()).stages.every(({ tier }) => tier !== 'js')) compiled++;
      const isCacheable = expected.result?.every?.((row) => !(row instanceof Date) && !Array.isArray(row?.c));
      if (isCacheable) expect(await (await lazy.cache()).toArray()).toStrictEqual(expected.result);
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(compiled).toBeGreaterThan(RUNS / 10);
}, 0);

test('many rows give the same in kernels on the calling thread', async () => {
  const property = fc.asyncProperty(tables, pipelines, async (few, text) => {
    const rows = Array.from({ length: 70_000 }, (_, id) => ({ ...few[id % few.length], id }));
    const expected = await outcomeOf(() => runOn(PlainLoop.from('object', rows), PlainAggregators, text));
    const stream = (await RemoteStream.from(rows).cache()).sequential();
    // Comparing their texts is far quicker than `toStrictEqual` on so many objects.
    const outcome = await outcomeOf(() => runOn(stream, Aggregators, text));
    if (textOf(outcome) !== textOf(expected)) expect(outcome).toStrictEqual(expected);
  });
  await fc.assert(property, { seed: SEED, numRuns: Math.ceil(RUNS / 25), endOnFailure: true });
}, 0);
