import { test, vi } from 'vitest';
import { checkFamily, RUNS } from './fixtures/model.js';
import { families } from './fixtures/pipelines.js';

// The random streams are too short to get a generated loop otherwise.
vi.mock('../../packages/streams/src/execute/sizing.ts', async (original) => ({
  ...(await original()),
  LEAST_FUSED: { toLookUp: 0, toGenerate: 0 },
}));

test.each(Object.keys(families))(
  "%s give the plain loop's result, error and side effects in a generated loop",
  (family) => checkFamily(family, RUNS, { partitionSize: undefined }),
  600_000,
);
