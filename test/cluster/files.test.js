import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { Aggregators } from 'fanfold';
import { openTable } from 'fanfold/io';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { folder, npy, save } from '../io/fixtures/files.js';
import { bytesServed, describeWithRedis, failureOf, openRig, sharedRig, talliesOf, until } from './fixtures/rig.js';
import { csvOf, plainReport, report, salesOf } from './fixtures/sales.js';

const sales = salesOf(3000);
/** Three of a node's ranges of text. */
const many = salesOf(170_000);
const manyAsCsv = csvOf(many);

function parquetOf(rows) {
  const types = { id: 'INT32', city: 'STRING', price: 'DOUBLE', isPaid: 'BOOLEAN', day: 'TIMESTAMP' };
  const columnData = Object.entries(types).map(([name, type]) => ({
    name,
    type,
    data: rows.map((s) => s[name] ?? null),
  }));
  return Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 1000 }));
}

function inFolder(name, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(join(folder, name, path, '..'), { recursive: true });
    writeFileSync(join(folder, name, path), content);
  }
  return join(folder, name);
}

describeWithRedis('files on the nodes', () => {
  const rig = sharedRig({ nodes: 2 });
  const rowsOf = async (source, options, executor = rig.cluster) =>
    (await openTable(source, { onNodes: true, ...options })).rows().with({ executor, strict: true });

  test.each([
    ['CSV with line ends in its cells', () => save(manyAsCsv), many],
    ['gzipped CSV', () => save(gzipSync(manyAsCsv, { level: 1 }), 'csv.gz'), many],
    ['UTF-16', () => save(Buffer.from(`\ufeff${csvOf(sales)}`, 'utf16le')), sales],
    ['JSON lines', () => save(sales.map((s) => JSON.stringify(s)).join('\n'), 'jsonl'), sales],
    ['Parquet', () => save(parquetOf(sales), 'parquet'), sales],
    [
      'files of two formats',
      () => [save(parquetOf(sales.slice(0, 1500)), 'parquet'), save(csvOf(sales.slice(1500)))],
      sales,
    ],
  ])("%s is scanned there, gives the plain loop's groups, and does not pass through Redis", async (_, make, given) => {
    const rows = await rowsOf(make());
    let bytes;
    const tallies = await talliesOf(rig.nodes, async () => {
      bytes = await bytesServed(rig.raw, async () => expect(await report(rows)).toEqual(plainReport(given)));
    });
    expect(tallies[0].elements + tallies[1].elements).toBe(given.length);
    expect(bytes).toBeLessThan(given === many ? 200_000 : 70_000);
  });

  test('Arrow, NumPy, key=value folders and single columns are scanned there too', async () => {
    const arrow = save(tableToIPC(tableFromArrays({ x: Int32Array.of(1, 2, 3) }), 'file'), 'arrow');
    expect(await (await rowsOf(arrow)).mapToInt((r) => r.x).sum()).toBe(6);
    const matrix = await openTable(save(npy(Float64Array.of(1, 2, 4), '<f8'), 'npy'), { onNodes: true });
    expect(await matrix.doubles(matrix.columns[0]).with({ executor: rig.cluster }).sum()).toBe(7);
    const years = await rowsOf(inFolder('years', { 'year=2023/a.csv': 'x\n1\n2\n', 'year=2024/a.csv': 'x\n5\n' }));
    expect(await years.groupBy({ year: (r) => r.year }, { x: Aggregators.sum((r) => r.x) }).toArray()).toEqual([
      { year: 2023, x: 3 },
      { year: 2024, x: 5 },
    ]);
  });

  test('rows that the client needs are the same rows, and a scan that stops early leaves no query', async () => {
    const rows = await rowsOf(save(csvOf(sales)));
    expect(await rows.toArray()).toEqual(sales);
    expect(
      await rows
        .filter((s) => s.id > 10)
        .limit(2)
        .toArray(),
    ).toEqual(sales.slice(11, 13));
    expect(await report(rows.with({ partitionSize: 700 }))).toEqual(plainReport(sales));
    await until(async () => (await rig.keys('query:*')).length === 0);
  });

  test('a footer is left out, on every run', async () => {
    const rows = await rowsOf(save(gzipSync('item,n\na,1\nb,2\nc,4\nTotal,7\n'), 'csv.gz'), { footer: true });
    const total = () => rows.mapToInt((r) => r.n).sum();
    expect([await total(), await total()]).toEqual([7, 7]);
  });

  test('a bad cell is the local error, with its line', async () => {
    const lines = Array.from({ length: 600_000 }, (_, i) => (i === 590_000 ? 'oops' : 1e7 + i));
    const rows = await rowsOf(save(`n\n${lines.join('\n')}\n`));
    const error = await failureOf(rows.mapToInt((r) => r.n).sum());
    expect(error).toMatchObject({ code: 'FANFOLD_FILE', line: 590_002, text: 'oops' });
  });

  // One path leads to another folder in each process.
  test.runIf(process.platform === 'linux')('a node that lacks the file, or has another, says so', async () => {
    const own = await openRig({ redis: rig.redis });
    const home = inFolder('node', { 'other.csv': 'x\n1\n2\n3\n' });
    const node = await own.startNode([], {}, {}, home);
    const client = own.startClient(`
      process.chdir(${JSON.stringify(inFolder('client', { 'other.csv': 'x\n1\n', 'lacking.csv': 'x\n1\n' }))});
      const { openTable } = await import('fanfold/io');
      for (const name of ['lacking', 'other']) {
        const table = await openTable('/proc/self/cwd/' + name + '.csv', { onNodes: true });
        await table.ints('x').with({ executor: cluster }).sum().catch((error) => console.log(error.code, error.message));
      }
      await cluster.close();`);
    await client.exited;
    const start = `FANFOLD_CLUSTER_FILE On node ${node.id}: /proc/self/cwd`;
    expect(client.output.trim().split('\n')).toEqual([
      expect.stringMatching(`^${start}/lacking.csv: there is no such file.*same paths`),
      expect.stringMatching(`^${start}/other.csv: this is another version.*has 8 bytes.*with 4 bytes`),
    ]);
  });

  test('a node is killed halfway through files and through a stored table: each row counts once', async () => {
    const { cluster, nodes } = rig;
    await cluster.store('sales', sales, { partitionSize: 300 });
    const parts = Array.from({ length: 10 }, (_, at) => csvOf(sales.slice(300 * at, 300 * at + 300)));
    const paths = parts.map((text, at) => (at % 2 ? save(text) : save(gzipSync(text), 'csv.gz')));
    const [gate, waiting] = [cluster.remoteAtomicBoolean('gate'), cluster.remoteAtomicInteger('waiting')];
    const wait = (s) => {
      if (s.id % 300 !== 150 || s.id < 600 || gate.get()) return;
      waiting.incrementAndGet();
      while (!gate.get());
    };
    const sources = [await rowsOf(paths), cluster.rows('sales').with({ strict: true })];
    const answers = Promise.all(sources.map((rows) => report(rows.peek(wait))));
    await Promise.race([answers, until(async () => (await waiting.async().get()) >= 2)]);
    nodes[0].signal('SIGKILL');
    await gate.async().set(true);
    expect(await answers).toEqual([plainReport(sales), plainReport(sales)]);
  });
});
