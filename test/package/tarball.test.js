import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { fromRoot, newProject, pack, run } from './fixtures/consumer.js';

const folder = newProject();
const tool = (name, ...args) => run(folder, fromRoot(`test/node_modules/.bin/${name}`), ...args);
let tarball;

beforeAll(async () => {
  tarball = await pack(folder);
});

test('publint finds nothing', async () => {
  expect(await tool('publint', 'run', tarball, '--strict')).toContain('All good');
});

test('the types resolve as the code does', async () => {
  expect(await tool('attw', tarball, '--no-definitely-typed')).toContain('No problems found');
}, 180_000);

test('it holds the build, the command, the manual and the notices, and nothing else', async () => {
  const paths = (await run(folder, 'tar', '-tzf', tarball)).split('\n').map((path) => path.replace('package/', ''));
  const others = paths.filter((path) => !/^dist\/.*\.(js|cjs|d\.ts|d\.cts)$/.test(path));
  expect(others.sort()).toEqual([
    'CONTRIBUTING.md',
    'LICENSE',
    'README.md',
    'dist/NOTICES.txt',
    ...readdirSync(fromRoot('docs'))
      .map((name) => `docs/${name}`)
      .sort(),
    'package.json',
    'packages/cli/fanfold.js',
  ]);
});

test('it has none of the scripts that npm warns of at an install', async () => {
  const { scripts } = JSON.parse(await run(folder, 'tar', '-xzOf', tarball, 'package/package.json'));
  expect(['preinstall', 'install', 'postinstall', 'prepare'].filter((name) => name in scripts)).toEqual([]);
});

test('each bundled library has its notice', () => {
  const notices = readFileSync(fromRoot('dist/NOTICES.txt'), 'utf8');
  for (const name of ['acorn', 'comlink', 'hyparquet', 'fzstd'])
    expect(notices).toMatch(new RegExp(`^${name} \\d`, 'm'));
});
