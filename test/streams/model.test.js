import { share } from 'fanfold';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CLASSES, checkFamily, RUNS, SEED, typed } from './fixtures/model.js';
import { families } from './fixtures/pipelines.js';
import { quantilesOf } from './fixtures/plain-statistics.js';
import { scrambled } from './fixtures/ways.js';

test.each(Object.keys(families))(
  "%s give the plain loop's result, error and side effects, for any partitioning and pool",
  (family) => checkFamily(family, RUNS),
  600_000,
);

// Long enough for selection to count values into buckets, and then to narrow them by a sample.
test.each([
  ['int', 5000, (x) => x % 300],
  ['int', 270_000, (x) => x],
  ['long', 5000, (x) => BigInt(x) * 4_000_000_007n],
  ['double', 5000, (x) => (x % 97 === 0 ? x * Infinity : x / 7)],
  ['double', 270_000, (x) => 1e9 / x],
])("the quantiles of %ss, %i of them, are the sorted array's", async (kind, length, valueFrom) => {
  const values = typed(kind, Array.from(scrambled(length), valueFrom));
  const sorted = values.slice().sort();
  const probability = fc.noBias(fc.nat(1000)).map((thousandths) => thousandths / 1000);
  const probabilities = fc.array(probability, { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(probabilities, fc.boolean(), async (wanted, isShared) => {
    const stream = CLASSES[kind].from(isShared ? share(values) : values).with({ partitionSize: length >> 2 });
    expect(await stream.quantiles(wanted)).toEqual(quantilesOf(sorted, wanted));
  });
  await fc.assert(property, { seed: SEED, numRuns: Math.ceil(RUNS / 50) });
});
