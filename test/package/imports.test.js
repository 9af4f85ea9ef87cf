import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fromRoot } from './fixtures/consumer.js';

test('the lint of imports names each kind of fault, and passes an import that runs downward', () => {
  const root = mkdtempSync(join(tmpdir(), 'fanfold-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const sources = {
    'streams/src/plan/a': "import type { T } from './b.ts';",
    'streams/src/plan/b': "import type { T } from './a.ts';",
    'streams/src/core/up': "import type { T } from '../api/down.ts';",
    'streams/src/api/down': "import '../core/low.ts'; import '@fanfold/workers';",
    'streams/src/core/low': '',
    'streams/src/unlisted/stray': '',
    'streams/src/api/user': "import '../unlisted/stray.ts';",
    'streams/src/api/by-path': "import '../../../workers/src/index.ts';",
    'streams/src/api/files': "import 'node:fs';",
    'streams/src/index': '',
    'kernel/src/compile': "import '@fanfold/streams';",
    'workers/src/index': '',
  };
  for (const [name, text] of Object.entries(sources)) {
    const file = join(root, 'packages', `${name}.ts`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
  const { paths } = JSON.parse(readFileSync(fromRoot('tsconfig.base.json'), 'utf8')).compilerOptions;
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions: { baseUrl: '.', paths } }));
  const tool = fromRoot('test/node_modules/dependency-cruiser/bin/dependency-cruise.mjs');
  const args = [tool, 'packages', '--config', fromRoot('.dependency-cruiser.mjs')];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  const faults = Array.from(
    stdout.matchAll(/ ([\w-]+)\S*: packages\S*\/([\w-]+)\.ts/g),
    ([, rule, file]) => `${file}: ${rule}`,
  );
  expect(status).toBeGreaterThan(0);
  expect(faults.sort()).toEqual([
    'a: no-cycle',
    'by-path: other-packages-by-name',
    'compile: packages-import-downward',
    'files: node-only-in-platform',
    'up: folders-import-downward',
    'user: folders-import-downward',
  ]);
});

/** The text of each file that loads with an entry, by path. */
function loadedWith(entry, texts = new Map()) {
  if (texts.has(entry)) return texts;
  const text = readFileSync(entry, 'utf8');
  texts.set(entry, text);
  for (const [, chunk] of text.matchAll(/(?:from|import|(?<!=>\s*)require\()\s*"(\.\/[\w-]+\.c?js)"/g))
    loadedWith(join(dirname(entry), chunk), texts);
  return texts;
}

// Node takes about a millisecond for each file, and another for each 30 KB. Load a new feature on demand if you can.
const BUDGETS = [
  ['index', 4, 440, 'RemoteIntStream', ['ecmaVersion', 'WebAssembly.Module', 'bullmq', 'PAR1']],
  ['atomics', 3, 145, 'LongAdder', ['ecmaVersion', 'RemoteIntStream']],
  ['workers', 2, 75, 'createPool', ['ecmaVersion', 'LongAdder']],
];

describe.each(['js', 'cjs'])('at start-up, as .%s', (extension) => {
  test.each(BUDGETS)('%s loads %i files, under %i KB, with only what it needs', (entry, files, most, own, others) => {
    const texts = loadedWith(fromRoot(`dist/${entry}.${extension}`));
    const text = [...texts.values()].join('');
    expect(texts.size).toBe(files);
    expect(text.length / 1000).toBeLessThan(most);
    expect([own, ...others].filter((mark) => text.includes(mark))).toEqual([own]);
  });
});

test("small streams load no further file, and none of Node's own modules", () => {
  const script = `const before = new Set(process.moduleLoadList);
    const { Collectors, RemoteIntStream } = require(${JSON.stringify(fromRoot('dist/index.cjs'))});
    const stream = () => RemoteIntStream.range(0, 10).filter((x) => x > 6);
    Promise.all([stream().sum(), stream().collect(Collectors.toList())]).then((answers) => {
      const builtIns = process.moduleLoadList.filter((name) => !before.has(name));
      console.log(JSON.stringify({ answers, builtIns, files: Object.keys(require.cache).length }));
    });`;
  const { stdout } = spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' });
  expect(JSON.parse(stdout)).toEqual({ answers: [24, [7, 8, 9]], builtIns: [], files: 4 });
});

test('the browser build imports nothing', async () => {
  const entryPoints = ['index', 'atomics', 'workers'].map((name) => fromRoot(`dist/browser/${name}.js`));
  const options = { entryPoints, bundle: true, write: false, outdir: 'none', packages: 'external', metafile: true };
  const inputs = Object.values((await build(options)).metafile.inputs);
  expect(
    inputs.flatMap(({ imports }) => imports).filter(({ external, path }) => external && path !== '<runtime>'),
  ).toEqual([]);
});
