import { availableParallelism } from 'node:os';
import { BIGINT, DOUBLE, DuckDBDataChunk, DuckDBInstance, INTEGER } from '@duckdb/node-api';
import { LENGTH } from '../data.mjs';

const CHUNK_ROWS = 2048;
const TYPES = { ints: INTEGER, keys: INTEGER, longs: BIGINT, doubles: DOUBLE };

const SQL = {
  sum: 'SELECT sum(ints) FROM t',
  even: 'SELECT sum(ints * 3 + 1) FROM t WHERE ints % 2 = 0',
  statistics: 'SELECT count(*), sum(ints), min(ints), max(ints) FROM t',
  long: 'SELECT sum(longs * 3 + 1) FROM t WHERE longs % 2 = 0',
  double: 'SELECT sum(doubles * 1.5) FROM t WHERE doubles > 125000',
  columns: 'SELECT sum(ints) FROM t WHERE keys > 2500',
  groups: 'SELECT ints % 1000, count(*) FROM t GROUP BY 1',
  distinct: 'SELECT count(DISTINCT ints) FROM t',
  median: 'SELECT median(ints) FROM t',
};

export async function duckdb(columns) {
  const instance = await DuckDBInstance.create(':memory:', { threads: String(availableParallelism()) });
  const connection = await instance.connect();
  await connection.run(`CREATE TABLE t (${Object.entries(TYPES).map(([name, type]) => `${name} ${type}`)})`);
  const appender = await connection.createAppender('t');
  for (let start = 0; start < LENGTH; start += CHUNK_ROWS) {
    const chunk = DuckDBDataChunk.create(Object.values(TYPES), Math.min(CHUNK_ROWS, LENGTH - start));
    chunk.setColumns(Object.keys(TYPES).map((name) => columns[name].subarray(start, start + CHUNK_ROWS)));
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
  const query = ([key, sql]) => [
    key,
    async () => {
      const rows = (await connection.runAndReadAll(sql)).getRows();
      return key === 'groups' ? rows : rows[0];
    },
  ];
  const close = () => {
    connection.closeSync();
    instance.closeSync();
  };
  return { queries: Object.fromEntries(Object.entries(SQL).map(query)), close };
}
