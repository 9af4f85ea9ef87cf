import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import webpack from 'webpack';
import { newProject, run, unpackInto } from './fixtures/consumer.js';
import { JOB_RESULT } from './fixtures/job-result.js';

const folder = newProject();
/** It has no node_modules. */
const elsewhere = newProject();

beforeAll(() => unpackInto(folder));

test.each([
  ['imports.js', 'esm', 'mjs'],
  ['imports.js', 'cjs', 'cjs'],
  ['requires.cjs', 'cjs', 'cjs'],
])('esbuild bundles %s as %s', async (entry, format, extension) => {
  const outfile = join(elsewhere, `esbuild.${extension}`);
  await build({
    entryPoints: [join(folder, entry)],
    outfile,
    format,
    bundle: true,
    minify: true,
    platform: 'node',
    logLevel: 'error',
  });
  expect(await run(elsewhere, process.execPath, outfile)).toBe(JOB_RESULT);
});

test.each([
  ['imports.js', true],
  ['requires.cjs', false],
])(
  'webpack bundles %s without a warning (minified: %s)',
  async (entry, minimize) => {
    const output = { path: join(elsewhere, `webpack-${entry}`), filename: '[name].cjs' };
    const stats = await promisify(webpack)({
      mode: 'production',
      optimization: { minimize },
      target: 'node',
      context: folder,
      entry: `./${entry}`,
      output,
    });
    expect([...stats.compilation.errors, ...stats.compilation.warnings]).toEqual([]);
    expect(await run(elsewhere, process.execPath, join(output.path, 'main.cjs'))).toBe(JOB_RESULT);
  },
  180_000,
);
