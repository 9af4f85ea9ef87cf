// Usage: npm run bench [-- SUITE...]. It prints each suite's table, and writes it into docs/performance.md.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { chartOf } from './chart.mjs';
import { tableOf } from './table.mjs';

const SUITES = ['aggregation', 'overheads', 'atomics', 'files', 'cluster'];
const inDocs = (name) => new URL(`../docs/${name}`, import.meta.url);

/** A process of its own keeps one suite's heap and compiled code from the next. */
function rowsOf(suite) {
  const script = `const { run } = await import('./${suite}.mjs');
    (await import('node:fs')).writeSync(3, JSON.stringify(await run()));`;
  const stdio = ['ignore', 'inherit', 'inherit', 'pipe'];
  const { output, status } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd: import.meta.dirname,
    stdio,
  });
  if (status !== 0) process.exit(status ?? 1);
  return JSON.parse(output[3]);
}

const asked = process.argv.slice(2);
const unknown = asked.find((suite) => !SUITES.includes(suite));
if (unknown) {
  console.error(`There is no suite "${unknown}". The suites are ${SUITES.join(', ')}.`);
  process.exit(2);
}

const machine = `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.versions.node}`;
console.log(`${machine}. Median milliseconds; in brackets, how many times quicker fanfold is. Answers are compared.`);
for (const suite of asked.length > 0 ? asked : SUITES) {
  console.log(`\n${suite}`);
  const rows = rowsOf(suite);
  if (rows.length === 0) continue;
  console.log(tableOf(rows));
  const section = new RegExp(`(<!-- ${suite} -->)[^]*(<!-- /${suite} -->)`);
  const page = readFileSync(inDocs('performance.md'), 'utf8');
  writeFileSync(
    inDocs('performance.md'),
    page.replace(section, (_, open, close) => `${open}\n${tableOf(rows)}\n\n${machine}.\n${close}`),
  );
  if (suite === 'aggregation') writeFileSync(inDocs('performance.svg'), chartOf(rows.slice(0, -1)));
}
