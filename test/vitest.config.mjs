import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { viteEmbed } from '../scripts/embed.mjs';

const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const { paths } = JSON.parse(readFileSync(fromRoot('tsconfig.base.json'), 'utf8')).compilerOptions;

// Tests import the source. Programs that they start in child processes get the built package.
const entries = { fanfold: ['packages/fanfold.ts'], 'fanfold/io': paths['@fanfold/io'] };
const alias = Object.entries({ ...paths, ...entries }).map(([name, [path]]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fromRoot(path),
}));

export default defineConfig({
  plugins: [viteEmbed()],
  resolve: { alias },
  test: {
    include: ['**/*.test.{js,ts}'],
    exclude: ['**/node_modules/**', '**/fixtures/**'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
  },
});
