import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { viteEmbed } from '../scripts/embed.mjs';

const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const { paths } = JSON.parse(readFileSync(fromRoot('tsconfig.base.json'), 'utf8')).compilerOptions;

// Tests import the source. Programs that they start in child processes get the built package.
const entries = { fanfold: ['packages/fanfold.ts'], 'fanfold/io': paths['@fanfold/io'] };
const alias = Object.entries({ ...paths, ...entries }).map(([name, [path]]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fromRoot(path),
}));

/** The suites that install, bundle and kill processes would otherwise end the run alone. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => /(install|bundlers|cluster.(faults|redis|peers))\.test/.test(moduleId);
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  plugins: [viteEmbed()],
  resolve: { alias },
  test: {
    include: ['**/*.test.{js,ts}'],
    exclude: ['**/node_modules/**', '**/fixtures/**'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Many tests wait for processes and timers, so one more than the cores of a small machine.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
  },
});
