import { defineConfig } from 'tsup';
import { esbuildEmbed } from './scripts/embed.mjs';

export default defineConfig({
  entry: {
    index: 'packages/fanfold.ts',
    atomics: 'packages/atomics/src/index.ts',
    workers: 'packages/workers/src/index.ts',
    io: 'packages/io/src/index.ts',
    cli: 'packages/cli/src/main.ts',
  },
  format: ['esm', 'cjs'],
  target: 'es2022',
  platform: 'node',
  // Entries share chunks, so a class is the same class through each of them.
  splitting: true,
  removeNodeProtocol: false,
  dts: true,
  clean: true,
  esbuildPlugins: [esbuildEmbed()],
});
