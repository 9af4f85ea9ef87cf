import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { dataset, folder, npy, save } from '../io/fixtures/files.js';

const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const manifest = JSON.parse(readFileSync(fromRoot('package.json'), 'utf8'));
const CSV = 'name,x\na,1\nb,\nc,2\nd,4\ne,9\n';

function fanfold(args, options) {
  return spawnSync(process.execPath, [fromRoot(manifest.bin.fanfold), ...args], { encoding: 'utf8', ...options });
}

const stats = (...args) => JSON.parse(fanfold(['stats', '--json', ...args]).stdout);

test('stats prints the figures of each column', () => {
  const path = save(CSV);
  const { status, stdout, stderr } = fanfold(['stats', path]);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toBe(`${path}: 5 rows
Read as UTF-8 text, commas between fields, decimal point, names on line 1; no lines left out.

x
  count      4
  missing    1
  sum        16
  min        1
  max        9
  mean       4
  deviation  3.559026
  quartiles  1.75  3  5.25
  histogram  1 |█ █    █           █| 9

name
  count      5
  missing    0
  distinct   5
  frequent   a (1), b (1), c (1), d (1), e (1)

Not numeric: name
`);
});

test('--json and --column give the figures of a real file', () => {
  const { rows, columns } = stats(dataset('seattle-weather.csv'), '--column', 'TEMP_MAX', '-c', 'wind');
  const lines = readFileSync(dataset('seattle-weather.csv'), 'utf8').trim().split('\n').slice(1);
  const sorted = lines.map((line) => Number(line.split(',')[2])).sort((a, b) => a - b);
  expect([rows, columns.map(({ name }) => name)]).toEqual([1461, ['temp_max', 'wind']]);
  expect(columns[0]).toMatchObject({
    min: sorted[0],
    max: sorted[1460],
    sum: expect.closeTo(
      sorted.reduce((sum, value) => sum + value),
      6,
    ),
    quartiles: [sorted[365], sorted[730], sorted[1095]],
  });
  expect(columns[0].histogram.counts.reduce((sum, count) => sum + count)).toBe(1461);
});

test('text, booleans and dates are counted over several files', () => {
  const paths = [save('word,day,ok\nb,2021-04-25,true\na,,true\n'), save('{"word":"a","day":"1969-07-20T20:17Z"}\n')];
  expect(stats(...paths)).toMatchObject({
    rows: 3,
    columns: [],
    notNumeric: ['word', 'day', 'ok'],
    textColumns: [
      {
        name: 'word',
        missing: 0,
        distinct: 2,
        mostFrequent: [
          { value: 'a', count: 2 },
          { value: 'b', count: 1 },
        ],
      },
      { name: 'ok', count: 2, missing: 1, distinct: 1 },
    ],
    dateColumns: [{ missing: 1, distinct: 2, first: '1969-07-20T20:17:00.000Z', last: '2021-04-25T00:00:00.000Z' }],
  });
});

test('a mixed column is reported with its first odd cell, and does not stop the others', () => {
  const path = save('k,mixed,x\na,1,1\na,2,2\nb,n.d.,3\nb,4,4\nb,five,5\n');
  const mixedColumns = [{ name: 'mixed', text: 'n.d.', line: 4 }];
  expect(stats(path)).toMatchObject({ columns: [{ name: 'x', sum: 15 }], mixedColumns });
  expect(stats(path, '--by', 'k')).toMatchObject({
    groups: [{ columns: [{ sum: 3 }] }, { columns: [{ sum: 12 }] }],
    mixedColumns,
  });
});

test('one line says how text was read, and which lines were left out', () => {
  const path = save('Costs\n\nlot;x\n12E3;1,5\n7E400;2,5\nTotal;4\nSource: me\n');
  expect(stats(path, '--footer', 'true')).toMatchObject({
    readAs: 'UTF-8 text, semicolons between fields, decimal comma, names on line 3; lines 1-2 and lines 6-7 left out',
    columns: [{ name: 'x', sum: 4 }],
    notNumeric: ['lot'],
  });
});

test('a wide Parquet file, which takes several scans, gives the figures of every column', () => {
  const names = Array.from({ length: 10 }, (_, at) => `c${at}`);
  const columnData = [
    { name: 'k', data: ['b', 'a', 'b'] },
    ...names.map((name, at) => ({ name, data: [at, 100 * at, 1] })),
  ];
  const path = save(parquetWriteBuffer({ columnData }), 'parquet');
  expect(stats(path).columns).toMatchObject(names.map((name, at) => ({ name, sum: 101 * at + 1 })));
  expect(stats(path, '--by', 'k').groups).toMatchObject([
    { key: { k: 'a' }, columns: names.map((name, at) => ({ name, sum: 100 * at })) },
    { key: { k: 'b' }, columns: names.map((name, at) => ({ name, sum: at + 1 })) },
  ]);
});

test('--by prints a line for each group, in the order of the keys', () => {
  const path = save('k,x\nz,1\n,5\n"\x1b[2J",?\nz,3\n');
  expect(fanfold(['stats', path, '--by', 'K', '--missing', '?']).stdout).toBe(`${path}: 4 rows in 3 groups
Read as UTF-8 text, commas between fields, decimal point, names on line 1; no lines left out.

x
  k          rows  count  missing  sum  min  max  mean  deviation
  \\u001b[2J     1      0        1    0    -    -     -          -
  z             2      2        0    4    1    3     2   1.414214
  (missing)     1      1        0    5    5    5     5          -
`);
});

test('--by may be repeated, and its JSON keeps large integers exact', () => {
  const path = save('__proto__,b,id,note\n1,true,9007199254740993,p\n1,true,2,q\n1,false,4,p\n');
  const { by, groups } = stats(path, '--by', '__proto__', '--by', 'b', '-c', 'id', '-c', 'note');
  expect([by, groups.map(({ key }) => Object.values(key))]).toEqual([
    ['__proto__', 'b'],
    [
      [1, false],
      [1, true],
    ],
  ]);
  expect(groups[1]).toMatchObject({
    rows: 2,
    columns: [
      { sum: '9007199254740995', min: 2 },
      { name: 'note', distinct: 2 },
    ],
  });
});

test('"-" reads standard input, and leaves no temporary file', () => {
  const temporary = join(folder, 'temporary');
  mkdirSync(temporary);
  const { stdout } = fanfold(['stats', '-', '--json'], {
    input: gzipSync(CSV),
    env: { ...process.env, TMPDIR: temporary },
  });
  expect(JSON.parse(stdout)).toMatchObject({ file: 'standard input', columns: [{ sum: 16 }] });
  expect(readdirSync(temporary)).toEqual([]);
});

test('JSON keeps large integers and infinities as strings', () => {
  const { columns } = stats(save('id,n,x\n9007199254740993,9007199254740991,inf\n2,2,1\n'));
  expect(columns).toMatchObject([
    { sum: '9007199254740995', min: 2, max: '9007199254740993' },
    { sum: '9007199254740993' },
    { sum: 'Infinity' },
  ]);
});

test('binary files are read, with NaN as missing', () => {
  const values = Float64Array.of(1, Number.NaN, 3);
  const expected = [{ count: 2, missing: 1, mean: 2 }];
  expect(stats(save(npy(values, '<f8'), 'npy')).columns).toMatchObject(expected);
  expect(stats(save(values, 'bin'), '--type', 'float64').columns).toMatchObject(expected);
});

test('the text options reach the reader', () => {
  const path = save('a\tb\nx\t1,234\nsum\t1,234\n');
  expect(stats(path, '--delimiter', 'tab', '--decimal', ',', '--header', '1', '--footer', 'true').columns[0].sum).toBe(
    1.234,
  );
});

test.each([[[]], [['--json']]])('control characters in names are escaped, with flags %j', (flags) => {
  const { stdout } = fanfold(['stats', save('"\x1b[2Jx\x9b\u202e",w\x07\n1,a\n'), ...flags]);
  expect(stdout).toContain('\\u001b[2Jx\\u009b\\u202e');
  expect(stdout).toContain('w\\u0007');
});

test.each([
  [['--help'], /^Usage: fanfold COMMAND.*stats/s],
  [['stats', '-h'], /^Usage: fanfold stats.*--column/s],
  [['--version'], new RegExp(`^${manifest.version}\n$`)],
])('%j prints, and succeeds', (args, text) => {
  expect(fanfold(args)).toMatchObject({ status: 0, stdout: expect.stringMatching(text), stderr: '' });
});

test.each([
  [[], 2, /Name a command/],
  [['constructor'], 2, /no command "constructor"/],
  [['stats'], 2, /takes one file.*fanfold stats --help/s],
  [['stats', 'a.csv', '--jsn'], 2, /--jsn/],
  [['stats', 'a.csv', '--decimal', ';'], 2, /--decimal must be/],
  [['stats', 'absent.csv'], 1, /no such file.*absent\.csv/],
  [['stats', save(CSV), '-c', 'y'], 1, /no column "y".*"name", "x"/],
  [['stats', save(`${CSV}f,oops\n`), '-c', 'x'], 1, /line 7, column "x": "oops" is not a number/],
  [['stats', save('{"a":[1]}\n')], 1, /no column holds numbers, text or dates/],
  [['stats', save(CSV), '--types', 'x=int'], 2, /--types must be/],
  [['stats', save('day,x\n03/04/2021,1\n'), '--by', 'day'], 1, /line 2.*--date-order/],
  [['stats', save('k\n1\n'), save('k\none\n'), '--by', 'k'], 1, /--types k=string/],
])('a failure prints one message and sets the exit code: %#', (args, status, message) => {
  const result = fanfold(args);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr).not.toMatch(/\n\s+at /);
});
