// Type-checks every TypeScript sample against the built declarations, as if a user had pasted it into a module.
import ts from 'typescript';
import { expect, test } from 'vitest';
import { fromRoot } from '../package/fixtures/consumer.js';
import { ENTRIES, GIVEN } from './fixtures/given.js';
import { fragments, programs } from './fixtures/samples.js';

/** Global names for the exports and for what is given, so that an example may declare its own in their place. */
async function globals() {
  const types = Object.fromEntries(Object.entries(GIVEN).map(([name, [type]]) => [name, type]));
  for (const entry of ENTRIES) {
    for (const name of Object.keys(await import(fromRoot(`dist/${entry.split('/')[1] ?? 'index'}.js`)))) {
      types[name] ??= `typeof import('${entry}').${name}`;
    }
  }
  const declarations = Object.entries(types).map(([name, type]) => `const ${name}: ${type};`);
  return `declare global {\n${declarations.join('\n')}\n}`;
}

const parsed = new Map();

/** The errors in each of the modules. */
function errorsIn(modules) {
  const files = new Map(
    modules.map((code, at) => [fromRoot(`test/docs/example-${at}.ts`).replaceAll('\\', '/'), `${code}\nexport {};`]),
  );
  const options = {
    strict: true,
    skipLibCheck: true,
    lib: ['lib.esnext.d.ts'],
    types: ['node'],
    typeRoots: [fromRoot('node_modules/@types')],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => files.get(name) ?? ts.sys.readFile(name);
  const { getSourceFile } = host;
  host.getSourceFile = (name, ...rest) => {
    if (files.has(name) || !parsed.has(name)) parsed.set(name, getSourceFile(name, ...rest));
    return parsed.get(name);
  };
  const program = ts.createProgram([...files.keys()], options, host);
  return Array.from(files.keys(), (name) => program.getSourceFile(name)).map((file) =>
    [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(({ messageText }) =>
      ts.flattenDiagnosticMessageText(messageText, '\n'),
    ),
  );
}

test('every TypeScript sample passes strict tsc', async () => {
  const samples = [...programs, ...fragments].filter(({ language }) => language === 'ts');
  const wrong = 'const total: number = await stream.max();';
  const [ofGlobals, ofWrong, ...errors] = errorsIn([await globals(), wrong, ...samples.map(({ code }) => code)]);
  expect(ofGlobals).toEqual([]);
  expect(ofWrong).toEqual([expect.stringContaining("'undefined' is not assignable")]);
  expect(samples.length).toBeGreaterThan(30);
  const failures = samples.map((sample, at) => ({ ...sample, errors: errors[at] }));
  expect(failures.filter(({ errors }) => errors.length > 0)).toEqual([]);
}, 120_000);

const SETTING = `
  type Flight = { origin: string; delay: number };
  const flights = table.rows<Flight>();
  const { average } = Aggregators;`;

test('a common slip is one short error that names its cause', async () => {
  const misspelt = "'dealy' does not exist on type 'Flight'. Did you mean 'delay'?";
  const slips = [
    ['flights.filter((f) => f.dealy > 3)', misspelt],
    ['flights.max((f) => f.dealy)', misspelt],
    ['flights.groupBy({ delay: (f) => f.dealy })', misspelt],
    ['flights.groupBy({ origin: (f) => f.origin }, { mean: average((f) => f.dealy) })', misspelt],
    [
      'flights.groupBy({ origin: (f) => f.origin }, { n: count() }).sorted((g) => g.m)',
      '{ origin: string; n: number; }',
    ],
    ['RemoteLongStream.range(0, 9).map((x) => x * 2)', "'bigint' and 'number'"],
    ['RemoteLongStream.range(0, 9).reduce(0, (a, b) => a + b)', "'number' and 'bigint'"],
    ['new LocalAtomicLong().addAndGet(1)', "parameter of type 'bigint'"],
    ['const total: number = stream.sum()', 'Promise<number>'],
    ["openTable('flights').rows()", 'Promise<Table>'],
    ['flights.cache().count()', 'Promise<RemoteStream<Flight>>'],
    ['RemoteStream.from(flights.toArray())', 'Promise<Flight[]>'],
    ["RemoteDoubleStream.from(table.load('delay'))", 'Promise<Float64Array'],
    ['RemoteStream.fromColumns(flights.toColumns())', "Argument of type 'Promise<{"],
  ];
  const [, ...errors] = errorsIn([await globals(), ...slips.map(([code]) => `${SETTING}\n${code};`)]);
  expect(errors).toEqual(slips.map(([, cause]) => [expect.stringContaining(cause)]));
  expect(errors.flat().filter((error) => error.length > 350)).toEqual([]);
}, 120_000);
