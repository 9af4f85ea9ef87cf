// Each row of the table in docs/from-sql.md must mean the same in SQL, in arquero and in fanfold.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { desc, from, op } from 'arquero';
import { Aggregators, RemoteStream } from 'fanfold';
import { expect, test } from 'vitest';
import { fromRoot } from '../package/fixtures/consumer.js';

const records = [
  { k: 'b', x: 4, y: 2 },
  { k: 'a', x: 1, y: 2 },
  { k: 'b', x: 7, y: 1 },
  { k: 'c', x: 2, y: 5 },
  { k: 'b', x: 10, y: 2 },
];
const duckdb = await (await DuckDBInstance.create()).connect();
await duckdb.run(`create table t as from (values ${records.map(({ k, x, y }) => `('${k}', ${x}, ${y})`)}) v(k, x, y)`);

const rows = readFileSync(fromRoot('docs/from-sql.md'), 'utf8')
  .split('\n')
  .filter((line) => line.startsWith('| `select '))
  .map((line) => line.split(/(?<!\\)\|/).map((cell) => cell.trim().slice(1, -1).replaceAll('\\|', '|')))
  .map(([, sql, , arquero, , fanfold]) => ({ sql, arquero, fanfold }));

const evaluate = (code, names) => new Function(...Object.keys(names), `return ${code}`)(...Object.values(names));

test.each(rows)('$sql', async ({ sql, arquero, fanfold }) => {
  const linesOf = (results) => {
    const lines = results.map((row) => String(typeof row === 'object' ? Object.values(row) : row));
    return sql.includes('order by') ? lines : lines.sort();
  };
  const expected = linesOf((await duckdb.runAndReadAll(sql)).getRows());
  const ours = await evaluate(fanfold, { ...Aggregators, t: RemoteStream.from(records) });
  expect(linesOf(ours instanceof RemoteStream ? await ours.toArray() : [ours])).toEqual(expected);
  expect(linesOf(evaluate(arquero, { desc, op, t: from(records) }).objects())).toEqual(expected);
});
