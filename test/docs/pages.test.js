// The manual as it is installed.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { newProject, unpackInto } from '../package/fixtures/consumer.js';
import { pages } from './fixtures/samples.js';

const folder = newProject();
beforeAll(() => unpackInto(folder));

const anchorsIn = (file) =>
  Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('%s links only to files and headings that the tarball has', (page) => {
  const file = join(folder, 'node_modules/fanfold', page);
  const links = Array.from(readFileSync(file, 'utf8').matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g));
  const dead = links.filter(([, path, anchor]) => {
    const target = path ? join(dirname(file), path) : file;
    return !existsSync(target) || (anchor && !anchorsIn(target).includes(anchor));
  });
  expect(dead.map(([link]) => link)).toEqual([]);
});
