// Which file may import which. `npm run lint` checks these rules, and type imports count.

/** Each may import only from the rows above its own. */
const PACKAGES = [['workers'], ['lambdas'], ['atomics', 'kernel'], ['streams'], ['io', 'cluster'], ['cli']];

/** The folders of each package, lowest first. Each may import only from those before it. */
const FOLDERS = {
  workers: ['platform', 'memory', 'pool'],
  lambdas: ['read', 'transport', 'effects'],
  kernel: ['encode', 'ranges', 'lower', 'groups', 'run', 'read'],
  streams: ['core', 'containers', 'order', 'aggregates', 'sources', 'terminals', 'operators', 'plan', 'execute', 'api'],
};

/** It is bundled by itself, with the whole API, and the engine imports only the resulting text. */
const WORKER_PROGRAM = '^packages/streams/src/execute/parallel/program\\.ts$';

const anyOf = (names) => `(${names.join('|')})`;

function downwardOnly(name, parent, layers) {
  return layers.map((layer, rank) => ({
    name,
    from: { path: `^${parent}/${anyOf(layer)}/` },
    to: { path: `^${parent}/[^/]+/`, pathNot: `^${parent}/${anyOf(['$1', ...layers.slice(0, rank).flat()])}/` },
  }));
}

const rules = [
  { name: 'no-cycle', from: {}, to: { circular: true } },
  // The build resolves `library?wasm` itself.
  { name: 'no-unresolved', from: {}, to: { couldNotResolve: true, pathNot: '\\?wasm$' } },
  ...downwardOnly('packages-import-downward', 'packages', PACKAGES),
  ...Object.entries(FOLDERS).flatMap(([name, folders]) =>
    downwardOnly(
      'folders-import-downward',
      `packages/${name}/src`,
      folders.map((folder) => [folder]),
    ),
  ),
  {
    name: 'other-packages-by-name',
    from: { path: '^packages/([^/]+)/src/' },
    to: { path: '^packages/', pathNot: '^packages/$1/', dependencyTypesNot: ['aliased'] },
  },
  {
    name: 'node-only-in-platform',
    from: { path: '^packages/', pathNot: ['^packages/(io|cluster|cli)/', '/platform/node'] },
    to: { dependencyTypes: ['core'] },
  },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    tsConfig: { fileName: 'tsconfig.json' },
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    exclude: { path: [WORKER_PROGRAM, '^dist/'] },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
