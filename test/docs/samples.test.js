// Runs every sample of the manual and the TSDoc against the tarball, and compares what it prints with what is shown.
import { cpSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { parquetWriteFile } from 'hyparquet-writer';
import { beforeAll, expect, test, vi } from 'vitest';
import { describeWithRedis, sharedRig } from '../cluster/fixtures/rig.js';
import { fromRoot, newProject, run, unpackInto } from '../package/fixtures/consumer.js';
import { ENTRIES, GIVEN } from './fixtures/given.js';
import { commands, fragments, programs, withClaims } from './fixtures/samples.js';

const folder = newProject();
const write = (name, content) => writeFileSync(join(folder, name), content);
const link = (from, to) => symlinkSync(realpathSync(fromRoot(from)), join(folder, to), 'junction');

beforeAll(async () => {
  await unpackInto(folder);
  for (const name of ['apache-arrow', 'arquero', 'vega-datasets'])
    link(`test/node_modules/${name}`, `node_modules/${name}`);
  for (const name of ['bullmq', 'ioredis']) link(`node_modules/${name}`, `node_modules/${name}`);
  link('test/node_modules/vega-datasets/data', 'data');

  // The files that the fragments name.
  mkdirSync(join(folder, 'flights'));
  write('flights/1.csv', 'origin,delay\nSFO,40\nLAX,-2\n');
  write('orders.csv', 'id,zip\n1,00501\n');
  write('samples.bin', Int32Array.of(1, 2));
  const columnData = [
    { name: 'origin', data: ['SFO', 'LAX'], type: 'STRING' },
    { name: 'delay', data: [40, -2], type: 'INT32' },
  ];
  parquetWriteFile({ filename: join(folder, 'flights/2.parquet'), columnData });
  cpSync(join(folder, 'flights/2.parquet'), join(folder, 'flights.parquet'));
});

const asJavaScript = (code, language) =>
  language === 'ts' ? transformSync(code, { loader: 'ts', target: 'node20' }).code : code;

async function expectShownOutput({ code: sample, language, output }) {
  const { code, claims } = withClaims(sample);
  write('sample.js', asJavaScript(code, language));
  const printed = await run(folder, process.execPath, 'sample.js');
  if (output === undefined) expect(printed.split(/\r?\n/).filter(Boolean).sort()).toEqual(claims.sort());
  else expect(printed).toBe(output.trim());
}

/** Runs the fragments in one process, each as a module of its own. */
async function expectFragmentsToRun(samples) {
  const { code, claims } = withClaims(samples.map((sample) => sample.code).join('\n\0\n'));
  const imports = code.split('\0').map((fragment, at) => {
    write(`fragment-${at}.js`, asJavaScript(fragment, 'ts'));
    return `await import('./fragment-${at}.js');`;
  });
  const lines = [
    ...ENTRIES.map((entry) => `Object.assign(globalThis, await import('${entry}'));`),
    ...Object.entries(GIVEN).map(([name, [, value]]) => `globalThis.${name} = ${value};`),
    ...imports,
    'await cluster?.close();',
  ];
  write('fragments.js', lines.join('\n'));
  const printed = (await run(folder, process.execPath, 'fragments.js')).split(/\r?\n/);
  expect(printed.filter((line) => line.startsWith('claim ')).sort()).toEqual(claims.sort());
}

const needsCluster = ({ code }) => /\bcluster\b|\bconnect\(/.test(code);
const isLocal = (sample) => !needsCluster(sample);
// Options of `connect` name the reader's own servers and keys, so such a sample is only type-checked.
const runsOnRig = (sample) => needsCluster(sample) && !/\bconnect\([^)]/.test(sample.code);

test('the comments that state an output are found', () => {
  const { claims } = withClaims("console.log(a, b); // 1 'two'\nhits.add(1); // 3n, at once\nstart(); // no output");
  expect(claims).toEqual(["claim 0: 1 'two'", 'claim 1: 3n']);
});

test.each(programs.filter(isLocal))('$place prints just what is shown, and ends by itself', expectShownOutput);

test('the fragments run, and give what their comments say', async () => {
  vi.stubEnv('FANFOLD_REDIS_URL', undefined);
  await expectFragmentsToRun(fragments.filter(isLocal));
});

test.each(commands)('fanfold $line prints what is shown', async ({ line, output }) => {
  const command = join(folder, 'node_modules/fanfold/packages/cli/fanfold.js');
  expect(await run(join(folder, 'data'), process.execPath, command, ...line.split(' '))).toBe(output.trim());
});

describeWithRedis('on a cluster', () => {
  const rig = sharedRig({ nodes: 1, prefix: 'fanfold' });
  beforeAll(() => {
    vi.stubEnv('FANFOLD_REDIS_URL', rig.options.url);
    vi.stubEnv('FANFOLD_SECRET', rig.options.secret);
    return () => vi.unstubAllEnvs();
  });

  test.each(programs.filter(runsOnRig))('$place prints just what is shown, and ends by itself', expectShownOutput);
  test('the fragments run', () => expectFragmentsToRun(fragments.filter(runsOnRig)));
});
