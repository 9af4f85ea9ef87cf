import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { defineConfig } from 'tsup';
import { esbuildEmbed } from './scripts/embed.mjs';
import { core, libraries } from './scripts/entries.mjs';
import { noteLibraries, writeNotices } from './scripts/notices.mjs';

/** Jest and some bundlers refuse `import()` in CommonJS, where Rollup leaves it. */
const requireChunks = {
  name: 'require-chunks',
  buildEnd({ writtenFiles }) {
    for (const { name } of writtenFiles.filter((file) => file.name.endsWith('.cjs'))) {
      const code = readFileSync(name, 'utf8');
      writeFileSync(name, code.replace(/\bimport(\('\.\/[\w-]+\.cjs'\))/g, 'Promise.resolve().then(() => require$1)'));
    }
  },
};

const forNode = {
  entry: { ...libraries, cli: 'packages/cli/src/main.ts' },
  format: ['esm', 'cjs'],
  target: 'es2022',
  platform: 'node',
  // Entries share chunks, so a class is the same class through each of them.
  splitting: true,
  // This has Rollup turn the chunks into CommonJS. Otherwise Sucrase does, and breaks a `yield` that follows `??`.
  treeshake: true,
  removeNodeProtocol: false,
  plugins: [requireChunks, { name: 'notices', buildEnd: () => writeNotices('dist/NOTICES.txt') }],
  esbuildPlugins: [esbuildEmbed(), noteLibraries],
  esbuildOptions(options, { format }) {
    if (format !== 'cjs') return;
    options.define = { ...options.define, 'import.meta.url': '__filename', 'import.meta.resolve': 'undefined' };
  },
};

const forBrowsers = {
  entry: core,
  outDir: 'dist/browser',
  format: 'esm',
  target: 'es2022',
  platform: 'browser',
  splitting: true,
  esbuildPlugins: [esbuildEmbed('browser')],
};

// The two builds run side by side, so neither may clean up for itself.
rmSync('dist', { recursive: true, force: true });

export default defineConfig([forNode, forBrowsers]);
