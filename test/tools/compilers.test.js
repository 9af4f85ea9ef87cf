import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { fromRoot, installProject, ON_WORKERS } from './fixtures/install.js';

const { folder, node } = installProject();
const tool = (path) => fromRoot(`test/node_modules/${path}`);

beforeAll(async () => {
  const options = '--allowJs --noCheck --module commonjs --target es2020 --esModuleInterop --outDir cjs'.split(' ');
  await node(fromRoot('node_modules/typescript/bin/tsc'), ...options, 'main.ts', 'report.test.ts');
  writeFileSync(join(folder, 'cjs/package.json'), '{}');
});

test('lambdas reach the workers under tsx', async () => {
  expect(await node(tool('tsx/dist/cli.mjs'), 'main.ts')).toBe(ON_WORKERS);
});

test.each([
  ['esm', 'es2022'],
  ['cjs', 'es2022'],
  ['cjs', 'es2017'],
])('lambdas reach the workers from a minified %s bundle for %s that keeps names', async (format, target) => {
  const outfile = join(folder, `${target}.${format === 'esm' ? 'mjs' : 'cjs'}`);
  const options = { bundle: true, minify: true, keepNames: true, platform: 'node', logLevel: 'error' };
  await build({ ...options, entryPoints: [join(folder, 'main.ts')], format, target, outfile });
  expect(await node(outfile)).toBe(ON_WORKERS);
});

test("lambdas reach the workers from tsc's CommonJS", async () => {
  expect(await node('cjs/main.js')).toBe(ON_WORKERS);
});

test.each(['node', 'jsdom'])('lambdas reach the workers under Vitest with the %s environment', async (environment) => {
  const options = ['--globals', '--environment', environment, '--reporter=json', 'report.test.ts'];
  expect(JSON.parse(await node(tool('vitest/vitest.mjs'), 'run', ...options)).numPassedTests).toBe(1);
});

test('lambdas reach the workers under Jest with coverage', async () => {
  const config = JSON.stringify({ rootDir: join(folder, 'cjs'), cacheDirectory: join(folder, 'cache') });
  const options = ['--config', config, '--coverage', '--coverageReporters=none', '--json'];
  const { numPassedTests, coverageMap } = JSON.parse(await node(tool('jest/bin/jest.js'), ...options));
  expect(numPassedTests).toBe(1);
  expect(Object.keys(coverageMap)).toContain(join(folder, 'cjs/scenario.js'));
});
