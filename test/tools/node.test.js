import { expect, test } from 'vitest';
import { installProject, ON_WORKERS } from './fixtures/install.js';

const { node } = installProject();

test.each([
  ['plain Node', ['plain.js']],
  ['V8 flags', ['--max-old-space-size=512', '--stack-size=900', '--expose-gc', '--no-opt', 'plain.js']],
  ['source maps', ['--enable-source-maps', 'plain.js']],
  ["a user's own worker thread", ['in-thread.js']],
  ['-e with --input-type', ['--input-type=module', '-e', 'import "./plain.js"']],
])('lambdas reach the workers under %s', async (_, args) => {
  expect(await node(...args)).toBe(ON_WORKERS);
});

test('a module given to --import is not run again on the workers', async () => {
  expect(await node('--import', './preload.js', 'plain.js')).toBe(`preloaded\n${ON_WORKERS}`);
});

test.each([
  ['module', 'import { RemoteIntStream } from "fanfold"'],
  ['commonjs', 'const { RemoteIntStream } = require("fanfold")'],
])('the variables of a script given to -e as %s travel', async (type, prelude) => {
  const script = `${prelude}; const low = 89; var step = 2; function scale(x) { return [x * step][0]; }
    const stream = RemoteIntStream.range(0, 100).with({ partitionSize: 7, strict: true });
    stream.filter((x) => x > low).map((x) => scale(x)).sum().then((sum) => console.log(String(sum)));`;
  expect(await node(`--input-type=${type}`, '-e', script)).toBe('1890');
});

const permission = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

test.each([
  ['--disallow-code-generation-from-strings', []],
  ['--jitless', []],
  ['--frozen-intrinsics', []],
  [permission, ['--allow-fs-read=*']],
  [permission, ['--allow-fs-read=*', '--allow-worker']],
])('the answers are right under %s %j', async (flag, others) => {
  expect(JSON.parse(await node(flag, ...others, 'plain.js', 'lenient')).wrong).toEqual([]);
});

test('where closures cannot be read, capture() still reaches the workers', async () => {
  const script = `import { capture, RemoteIntStream } from 'fanfold';
    const low = 89;
    const stream = RemoteIntStream.range(0, 100).with({ partitionSize: 7, strict: true });
    console.log(String(await stream.filter(capture({ low }, ({ low }) => (x) => Math.abs(x) > low)).count()));
    console.log(await stream.filter((x) => x > low).count().catch((error) => error.message));`;
  const printed = await node(permission, '--allow-fs-read=*', '--allow-worker', '--input-type=module', '-e', script);
  expect(printed).toMatch(/^10\n.*capture\(\{ low \}/);
});

test('importing the package and running a small stream loads neither the parser nor the inspector', async () => {
  const script = `const { RemoteIntStream } = await import('fanfold');
    const low = 3;
    await RemoteIntStream.range(0, 10).filter((x) => x > low).count();
    const usedInspector = process.moduleLoadList.includes('NativeModule inspector');
    const session = new (await import('node:inspector/promises')).Session();
    session.connect();
    const { result } = await session.post('Profiler.getBestEffortCoverage');
    const ran = result.flatMap(({ functions }) => functions).filter(({ ranges }) => ranges[0].count > 0);
    console.log(JSON.stringify([usedInspector, ran.some(({ functionName }) => /acorn.js/.test(functionName))]));`;
  expect(await node('--input-type=module', '-e', script)).toBe('[false,false]');
});
