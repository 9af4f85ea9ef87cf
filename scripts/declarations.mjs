// Writes dist/*.d.ts and dist/*.d.cts. Bundling emitted declarations once is many times quicker than tsup's own way,
// which checks the source again for each file and format.
import { mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';
import { libraries } from './entries.mjs';

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));
const folder = mkdtempSync(resolve('.declarations-'));
try {
  const emitting = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true, stripInternal: true };
  const { diagnostics } = ts
    .createProgram(fileNames, { ...options, ...emitting, rootDir: resolve('.'), outDir: folder })
    .emit();
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  const input = Object.entries(libraries).map(([name, file]) => [name, join(folder, file.replace(/\.ts$/, '.d.ts'))]);
  const bundle = await rollup({
    input: Object.fromEntries(input),
    plugins: [dts({ compilerOptions: { baseUrl: folder, paths: options.paths } })],
    treeshake: { moduleSideEffects: false },
    external: /^node:/,
    // Types that are not exported stay private on purpose.
    onwarn: (warning, warn) => ['CIRCULAR_DEPENDENCY', 'PLUGIN_WARNING'].includes(warning.code) || warn(warning),
  });
  for (const extension of ['d.ts', 'd.cts']) {
    await bundle.write({
      dir: 'dist',
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `types-[hash].${extension}`,
    });
  }
} finally {
  rmSync(folder, { recursive: true });
}
