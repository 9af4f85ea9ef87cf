// Damaged files give values or an error about the file: never another error, a hang, or a claim on much memory.
import { readdirSync, readFileSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { findFiles, openFiles } from '@fanfold/io/internal';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test, vi } from 'vitest';
import { runs } from '../fixtures/runs.js';
import { dialects, tables, write } from './fixtures/dialects.js';
import { npy, overwrite } from './fixtures/files.js';

vi.spyOn(process, 'emitWarning').mockImplementation(() => {});

/** It includes what earlier cases have left for the collector. */
const MOST_BUFFER_BYTES = 2 ** 28;
/** A few bytes may soundly stand for any number of equal values. */
const MOST_ROWS = 50_000;

const { constantFrom: pick } = fc;
const hex = (digits) => Buffer.from(digits, 'hex');
/** Lengths that are zero, negative or huge, in fixed and in variable widths. */
const LENGTHS = [
  '00000000',
  'ffffffff',
  'ffffff7f',
  '00000040',
  'feffffff07',
  'ffffffffffffff7f',
  'ffffffffffffffffff01',
].map(hex);
const SYNTAX = [...'",;\t| \r\n#\\{}[]:.-e(\0€', '""', '\r\n', '  ', '\nTotal,1\n', '\n---\n', '9'.repeat(30)].map(
  (text) => Buffer.from(text),
);

/** Half of the places lie near an end, where the metadata is. */
function editsWith(pieces) {
  const place = fc.oneof(fc.nat(), fc.integer({ min: -400, max: 400 }));
  const piece = fc.oneof(
    pick(...pieces),
    fc.nat(255).map((byte) => Buffer.of(byte)),
  );
  const how = pick('overwrite', 'overwrite', 'overwrite', 'overwrite', 'overwrite', 'insert', 'remove', 'cut');
  return fc.array(fc.tuple(place, piece, how), { minLength: 1, maxLength: 3 });
}

function damage(whole, edits) {
  return edits.reduce((bytes, [place, piece, how]) => {
    const at = ((place % bytes.length) + bytes.length) % bytes.length || 0;
    const after = { overwrite: at + piece.length, insert: at, remove: at + piece.length, cut: bytes.length }[how];
    return Buffer.concat([
      bytes.subarray(0, at),
      how === 'remove' || how === 'cut' ? Buffer.of() : piece,
      bytes.subarray(after),
    ]);
  }, whole);
}

function refusalOf(error) {
  if (error.code !== 'FANFOLD_FILE') throw error;
  return `refused at line ${error.line}, row ${error.row}`;
}

/** How many rows each column has, or where it was refused. */
async function scanColumns(bytes, rangeBytes) {
  const path = overwrite(bytes);
  const table = await openFiles(path, await findFiles(path), {}).catch(refusalOf);
  const outcomes = [];
  for (const [column, { type }] of (table.columns ?? []).slice(0, 30).entries()) {
    if (type === 'other') continue;
    let rows = 0;
    try {
      for await (const block of table.scan([{ column, kind: type, missing: 'keep' }], { rangeBytes })) {
        rows += block.rows;
        if (rows > MOST_ROWS) break;
      }
      outcomes.push(rows);
    } catch (error) {
      outcomes.push(refusalOf(error));
    }
  }
  expect(process.memoryUsage().arrayBuffers).toBeLessThan(MOST_BUFFER_BYTES);
  return { table, outcomes };
}

test('damaged text ends in the same way wherever its ranges fall', async () => {
  const asLines = ({ names, rows }) =>
    rows.map((row) => JSON.stringify(Object.fromEntries(row.map((value, at) => [names[at], value]))));
  const texts = fc.oneof(
    { arbitrary: fc.tuple(tables, dialects).map(([table, dialect]) => write(table, dialect).bytes), weight: 4 },
    tables.map((table) => Buffer.from(asLines(table).join('\n'))),
    tables.map((table) => Buffer.from(`[${asLines(table)}]`)),
  );
  const property = fc.asyncProperty(
    texts,
    editsWith(SYNTAX),
    fc.integer({ min: 32, max: 900 }),
    async (text, edits, rangeBytes) => {
      const bytes = damage(text, edits);
      expect((await scanColumns(bytes, rangeBytes)).outcomes).toEqual((await scanColumns(bytes)).outcomes);
    },
  );
  await fc.assert(property, { ...runs(200), unbiased: true });
});

const samples = new URL('fixtures/samples/', import.meta.url);
const samplesOf = (pattern) =>
  readdirSync(samples)
    .filter((name) => pattern.test(name))
    .map((name) => readFileSync(new URL(name, samples)));
const ints = Array.from({ length: 99 }, (_, row) => row % 7);
const columnData = [
  { name: 'int', type: 'INT32', data: ints.map((int) => int || null) },
  { name: 'double', type: 'DOUBLE', data: ints.map((_, row) => row / 3) },
  { name: 'text', type: 'STRING', data: ints.map((int) => `word ${int}`) },
  { name: 'flag', type: 'BOOLEAN', data: ints.map((int) => int < 3) },
];
const parquetOf = (codec) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData,
      codec,
      rowGroupSize: 60,
      compressors: { GZIP: gzipSync, BROTLI: brotliCompressSync },
    }),
  );
const arrowOf = (format) =>
  Buffer.from(
    tableToIPC(tableFromArrays(Object.fromEntries(columnData.map(({ name, data }) => [name, data]))), format),
  );
const NPY = npy(Float64Array.from(ints), '<f8', '(33, 3)');

test.each([
  ['Parquet', 300, [...samplesOf(/\.parquet$/), ...['UNCOMPRESSED', 'SNAPPY', 'GZIP', 'BROTLI'].map(parquetOf)]],
  ['Arrow', 300, [...samplesOf(/\.arrows?$/), ...['file', 'stream'].map(arrowOf)]],
  ['.npy', 50, [NPY]],
])('damaged %s gives values or an error about the file', async (_, count, files) => {
  const property = fc.asyncProperty(fc.nat(files.length - 1), editsWith(LENGTHS), async (index, edits) => {
    await scanColumns(damage(files[index], edits));
  });
  await fc.assert(property, { ...runs(count), unbiased: true });
});

function parquetEndingIn(footer, length = footer.length) {
  return Buffer.concat([
    Buffer.from('PAR1\x15'),
    footer,
    new Uint8Array(Uint32Array.of(length).buffer),
    Buffer.from('PAR1'),
  ]);
}

test.each([
  ['a Parquet footer of 2 GB', parquetEndingIn(hex('150200'), 2 ** 31 - 1)],
  ['a Parquet schema of a billion columns', parquetEndingIn(hex('150219fc808080800400'))],
  ['a billion Parquet row groups', parquetEndingIn(hex('150239fc808080800400'))],
  ['an Arrow schema of 2 GB', hex('fffffffff8ffff7f1000000000000000')],
  ['a .npy matrix of a trillion rows', npy(Float64Array.of(1), '<f8', '(1000000000000, 3)')],
  ['a .npy matrix of a trillion empty rows', npy(Float64Array.of(), '<f8', '(1000000000000, 0)')],
])('a small file that claims %s is refused as it is opened', async (_, bytes) => {
  expect((await scanColumns(bytes)).table).toBeTypeOf('string');
});
