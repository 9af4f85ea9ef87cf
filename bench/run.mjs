// Usage: npm run bench [-- SUITE... --scale SHARE]. It prints each suite's table, and writes it into
// docs/performance.md and its headline into README.md. With --scale it tries smaller inputs, and writes nothing.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.mjs';
import { cliffsTable } from './cliffs/table.mjs';
import { HEADLINES } from './headlines.mjs';
import { inOwnProcess } from './processes.mjs';
import { tableOf } from './table.mjs';

const SUITES = [
  'aggregation',
  'groups',
  'shapes',
  'collectors',
  'scans',
  'files',
  'cliffs',
  'overheads',
  'atomics',
  'cluster',
];
const fromRoot = (path) => new URL(`../${path}`, import.meta.url);

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({ allowPositionals: true, options: { scale: { type: 'string', default: '1' } } });
  } catch (error) {
    return refuse(error.message);
  }
}

/** Replaces what is between the suite's two comments in a page. */
function rewrite(path, suite, text) {
  const section = new RegExp(`(<!-- ${suite} -->)[^]*(<!-- /${suite} -->)`);
  const page = readFileSync(fromRoot(path), 'utf8');
  writeFileSync(
    fromRoot(path),
    page.replace(section, (_, open, close) => `${open}\n${text}\n${close}`),
  );
}

function publish(suite, rows) {
  const table = suite === 'cliffs' ? cliffsTable([...rows.slice(0, 12), ...rows.slice(-3)]) : tableOf(rows);
  rewrite('docs/performance.md', suite, `${table}\n\n${machine}.`);
  if (suite in HEADLINES) rewrite('README.md', suite, HEADLINES[suite](rows));
  if (suite === 'aggregation') writeFileSync(fromRoot('docs/performance.svg'), chartOf(rows.slice(0, -1)));
}

const { positionals: asked, values } = readArguments();
const unknown = asked.find((suite) => !SUITES.includes(suite));
if (unknown) refuse(`There is no suite "${unknown}". The suites are ${SUITES.join(', ')}.`);
const scale = Number(values.scale);
if (!(scale >= 0.01 && scale <= 1))
  refuse(`--scale takes a share of the full size, from 0.01 to 1, not "${values.scale}".`);
process.env.BENCH_SCALE = String(scale);

const machine = `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}`;
console.log(`${machine}. Median milliseconds; in brackets, how many times quicker fanfold is. Answers are compared.`);
if (scale < 1) console.log(`A trial at ${scale} of the sizes that the rows name. No page is rewritten.`);
for (const suite of asked.length > 0 ? asked : SUITES) {
  console.log(`\n${suite}`);
  const start = performance.now();
  const rows = inOwnProcess(`./${suite}.mjs`);
  if (rows.length === 0) continue;
  console.log(suite === 'cliffs' ? cliffsTable(rows) : tableOf(rows));
  if (suite in HEADLINES) console.log(`\n${HEADLINES[suite](rows)}`);
  console.log(`\nThe suite took ${Math.round((performance.now() - start) / 1000)} s.`);
  if (scale === 1 && !process.env.CLIFFS) publish(suite, rows);
}
