import { existsSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { describeUnless, fromRoot, newProject, run, unpackInto } from './fixtures/consumer.js';
import { JOB_RESULT } from './fixtures/job-result.js';

const installed = (path) => fromRoot(`test/runtimes/node_modules/${path}`);

const RUNTIMES = [
  ['Node 22', installed('node-22/bin/node'), []],
  ['Node 24', installed('node-24/bin/node'), []],
  ['Bun', installed('@oven/bun-linux-x64-baseline/bin/bun'), []],
  ['Deno', installed('@deno/linux-x64-glibc/deno'), ['run', '--allow-read', '--allow-env', '--allow-sys']],
];

const missing =
  !RUNTIMES.every(([, binary]) => existsSync(binary)) && 'Linux on x64 and `node scripts/setup.mjs test/runtimes`';

describeUnless(missing, 'FANFOLD_REQUIRE_RUNTIMES', 'in other runtimes', () => {
  const folder = newProject();
  beforeAll(() => unpackInto(folder));

  test.each(RUNTIMES)('%s runs the main job on workers', async (_name, binary, flags) => {
    expect(await run(folder, binary, ...flags, 'imports.js')).toBe(JOB_RESULT);
  });
});
