// Installs what a workspace needs and builds the package, skipping whatever is up to date.
// Usage: node scripts/setup.mjs [examples | test | test/runtimes | bench] [--rebuild]
// It is also `prepack`, for `npm pack`, and `preprepare`, which npm runs in its clone when it installs from a git URL.
// As `prepare` it would serve both, but npm would then warn everyone who installs the tarball.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// The newest pnpm that runs on Node 20.
const PNPM = 'pnpm@10.34.9';
const BUILD_INPUTS = ['package.json', 'pnpm-lock.yaml', 'tsconfig.base.json', 'tsup.config.mjs'];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command, args) {
  // Output goes to stderr, because `npm pack --json` and piped scripts own stdout.
  const shell = process.platform === 'win32' && command === 'npx';
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2], shell });
  if (status === 0) return;
  console.error(`Set-up failed at: ${command} ${args.join(' ')}${error ? ` (${error.message})` : ''}`);
  process.exit(status ?? 1);
}

function sourcesIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (entry.name === 'node_modules') return [];
    return entry.isDirectory() ? sourcesIn(join(folder, entry.name)) : [join(folder, entry.name)];
  });
}

/** Runs `step` unless `stamp` records that it last succeeded on these same `inputs`. */
function refresh(stamp, inputs, step, force = false) {
  const hash = createHash('sha256');
  for (const file of inputs) hash.update(file).update(readFileSync(file));
  const digest = hash.digest('hex');
  if (!force && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  step();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, digest);
}

function install(workspace) {
  const filters = ['--filter', 'fanfold', ...(workspace ? ['--filter', `./${workspace}`] : [])];
  refresh(join(workspace ?? '.', 'node_modules/.installed'), ['pnpm-lock.yaml'], () =>
    run('npx', ['--yes', PNPM, 'install', '--frozen-lockfile', '--config.confirmModulesPurge=false', ...filters]),
  );
}

const TSUP = 'node_modules/tsup/dist/cli-default.js';
const workspace = process.argv.slice(2).find((word) => !word.startsWith('--'));

// When npm installs from a git URL, it has put the build tools in place itself.
if (workspace || !existsSync(TSUP)) install(workspace);
refresh(
  'node_modules/.built',
  [...BUILD_INPUTS, ...sourcesIn('scripts'), ...sourcesIn('packages')],
  () => {
    run(process.execPath, [TSUP, '--silent']);
    run(process.execPath, ['scripts/declarations.mjs']);
  },
  process.argv.includes('--rebuild') || !existsSync('dist/index.d.cts'),
);
