import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { fromRoot, newProject, run, unpackInto } from '../package/fixtures/consumer.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(fromRoot('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const folder = newProject();

beforeAll(() => unpackInto(folder));

describe.each(pages)('%s', (page) => {
  const text = readFileSync(fromRoot(page), 'utf8');
  // The cluster's own suite runs the samples that need a server.
  const samples = Array.from(text.matchAll(/^```js\n(.*?)^```/gms), ([, code]) => code).filter(
    (code) => !code.includes('fanfold/cluster'),
  );

  test('links to files that exist', () => {
    const targets = Array.from(text.matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g), ([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(dirname(fromRoot(page)), target)))).toEqual([]);
  });

  test.each(samples.map((code, index) => [index + 1, code]))(
    'sample %i runs, and ends by itself',
    async (_number, code) => {
      writeFileSync(join(folder, 'sample.js'), code);
      await expect(run(folder, process.execPath, 'sample.js')).resolves.toBeTypeOf('string');
    },
  );
});
