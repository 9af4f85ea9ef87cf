import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { describeUnless, fromRoot, newProject, pack, run } from './fixtures/consumer.js';
import { JOB_RESULT } from './fixtures/job-result.js';

async function expectInstallToWork(folder, specifier) {
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier);
  expect(await run(folder, process.execPath, 'imports.js')).toBe(JOB_RESULT);
  expect(await run(folder, process.execPath, 'requires.cjs')).toBe(JOB_RESULT);
  expect(await run(folder, 'npx', '--no', '--', 'fanfold', '--version')).toMatch(/\d+\.\d+\.\d+/);
}

const forTarball = newProject();

test('installed from a tarball, the package runs the main job through import and require', async () => {
  await expectInstallToWork(forTarball, await pack(forTarball));
}, 400_000);

describeUnless(!existsSync(fromRoot('.git')) && 'a git checkout', 'CI', 'installed from a git URL', () => {
  const folder = newProject();
  test('the last commit builds, and runs the main job through import and require', async () => {
    const commit = await run(fromRoot(''), 'git', 'rev-parse', 'HEAD');
    await expectInstallToWork(folder, `git+${pathToFileURL(fromRoot('.'))}#${commit}`);
  }, 600_000);
});
