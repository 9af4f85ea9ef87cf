import { gzipSync } from 'node:zlib';
import { openTable } from 'fanfold/io';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { read, rowsOf, save } from './fixtures/files.js';

const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
beforeEach(() => void emitWarning.mockClear());
const warnings = () => emitWarning.mock.calls.map(([message]) => message);

async function lastColumn(text, options) {
  const table = await openTable(save(text, 'txt'), options);
  return [...(await table.doubles(table.columns.at(-1)).toArray())];
}

const NAMELESS = ['column1', 'column2'];

// biome-ignore format: one file a line
const CLEAR = {
  'order numbers under a # header': ['#,n\n#1001,5\n#1002,6\n', ['#', 'n'], [['#1001', 5], ['#1002', 6]]],
  'colours with no header': ['#ff0000,5\n#00ff00,6\nred,7\n', NAMELESS, [['#ff0000', 5], ['#00ff00', 6], ['red', 7]]],
  'a comment with a number, above names': ['# version,2\nk,n\na,1\nb,2\n', ['k', 'n'], [['a', 1], ['b', 2]]],
  'a table under 9,000 comments': [`${'# a note, and more\n'.repeat(9000)}a,b\n1,2\n3,4\n`, ['a', 'b'], [[1, 2], [3, 4]]],
  'notes that look like pairs': ['Rows,150\nColumns,3\na,b,c\n1,2,3\n4,5,6\n', ['a', 'b', 'c'], [[1, 2, 3], [4, 5, 6]]],
  'one column under a title': ['Sales report\nMay\nprice\n1.5\n2.5\n', ['price'], [[1.5], [2.5]]],
  "pandas' numbered names": [',0,1\n0,10,11\n1,13,14\n', ['column1', '0', '1'], [[0, 10, 11], [1, 13, 14]]],
  'months as names': ['k,202401,202402\na,10,20\nb,11,21\n', ['k', '202401', '202402'], [['a', 10, 20], ['b', 11, 21]]],
  'a counter from 0, with no header': ['0;1\n2;3\n4;5\n', NAMELESS, [[0, 1], [2, 3], [4, 5]]],
  "NumPy's savetxt": ['# x y\n1.0e+00 2.5e+02\n3.0e+00 4.0e+00\n', ['x', 'y'], [[1, 250], [3, 4]]],
  'aligned columns': ['name   age\nBob     12\nAlice\t 7  \n', ['name', 'age'], [['Bob', 12], ['Alice', 7]]],
  'aligned columns under a title': ['Ages of the class\nname   age\nBob     12\nAl       7\n', ['name', 'age'], [['Bob', 12], ['Al', 7]]],
  'aligned columns with spaces in words': ['city      mean age\nNew York        12\nOslo             7\n', ['city', 'mean age'], [['New York', 12], ['Oslo', 7]]],
  'aligned numbers that fill their columns': ['  1  20\n  2  30\n100 200\n', NAMELESS, [[1, 20], [2, 30], [100, 200]]],
  'aligned words, the last of which hold semicolons': ['k    n\na    1\nb    2\nc;d  3\ne;f  4\n', ['k', 'n'], [['a', 1], ['b', 2], ['c;d', 3], ['e;f', 4]]],
  'a rule under the names': ['k      n\n----  ---\na      1\nb      2\n', ['k', 'n'], [['a', 1], ['b', 2]]],
  'a rule between bars': [' k | n\n---+---\n a | 1\n b | 2\n', ['k', 'n'], [['a', 1], ['b', 2]]],
  'one column of words, with a comma only in the last': ['name\nBob\nAl\nLee, J\n', ['name'], [['Bob'], ['Al'], ['Lee, J']]],
  'weights with a unit, in one column': ['weight\n12 kg\n14 kg\n', ['weight'], [['12 kg'], ['14 kg']]],
  "R's write.table": ['"x" "y"\n"a b" 0.5 3\n"c" 1.5 4\n', ['column1', 'x', 'y'], [['a b', 0.5, 3], ['c', 1.5, 4]]],
  "pandas' to_string": ['   a  b\n0  1  2\n1  3  4\n', ['column1', 'a', 'b'], [[0, 1, 2], [1, 3, 4]]],
  'rows that end in a delimiter': ['"x"\t"y"\n"1"\t2\t\n"2"\t4\t\n', ['x', 'y'], [[1, 2], [2, 4]]],
  'dollars and debts': ['k,n\na,"$1,273.50"\nb,($12.25)\nc,-$1\n', ['k', 'n'], [['a', 1273.5], ['b', -12.25], ['c', -1]]],
  'euros after decimal commas': ['k;n\na;1,50 €\nb;2.000,25 €\n', ['k', 'n'], [['a', 1.5], ['b', 2000.25]]],
  'lot codes': ['lot\n12E3\n7E400\n', ['lot'], [['12E3'], ['7E400']]],
  'marks of missing numbers, which stay text among words': ['k,n\n?,..\nb,2\n', ['k', 'n'], [['?', undefined], ['b', 2]]],
  'a last row that happens to be the sum': ['k,n\na,1\nb,2\nc,3\n', ['k', 'n'], [['a', 1], ['b', 2], ['c', 3]]],
  'a group called All': ['k,n\nSome,4\nFew,5\nAll,2\n', ['k', 'n'], [['Some', 4], ['Few', 5], ['All', 2]]],
  'rows that all start as notes do': ['k,n\nStand: A,1\nStand: B,2\n', ['k', 'n'], [['Stand: A', 1], ['Stand: B', 2]]],
  'aligned decimal commas': ['  kg  ok\n0,05  no\n1,50  no\n', ['kg', 'ok'], [[0.05, 'no'], [1.5, 'no']]],
  'decimal commas between semicolons, with no header': ['1,5;a;b\n2,5;c;d\n', [...NAMELESS, 'column3'], [[1.5, 'a', 'b'], [2.5, 'c', 'd']]],
  'a source in a spreadsheet': ['k,n\na,1\nb,2\nSource: census,\n', ['k', 'n'], [['a', 1], ['b', 2]]],
};

test.each(Object.entries(CLEAR))('it reads %s, with no warning', async (_, [text, names, rows]) => {
  const table = await openTable(save(text, 'txt'));
  expect(table.columns).toEqual(names);
  expect((await table.rows().toArray()).map((row) => names.map((name) => row[name]))).toEqual(rows);
  expect(warnings()).toEqual([]);
});

test.each([':', '?', '.', '..', '...', '--', '***'])('%s is a missing number', async (mark) => {
  expect(await lastColumn(`k,n\na,${mark}\nb,2\nc, ${mark} \n`)).toEqual([2]);
});

test('doubles() reads a lot code as Number() does', async () => {
  expect(await lastColumn('lot\n12E3\n7E400\n')).toEqual([12_000, Infinity]);
});

// biome-ignore format: one file a line
test.each([
  ['1 200\n2 310\n', [1200, 2310], /1200, but may be 2 fields/, { delimiter: ' ' }, [200, 310]],
  ['1 200\n2 310\n', [1200, 2310], /delimiter.*decimal/, { decimal: ',' }, [1200, 2310]],
  ['Room 1,5\nRoom 2,7\n', [5, 7], /commas, but may be split at " "/, { delimiter: ' ' }, [1.5, 2.7]],
  ['tags\tkg\n1,2\t1.250\n4,7\t3.375\n', [1250, 3375], /1250.*1\.250.*decimal/, { decimal: '.' }, [1.25, 3.375]],
  ['1990;2000\n2500;1500\n2611;1420\n', [1500, 1420], /names, but may be data.*header/, { header: false }, [2000, 1500, 1420]],
  ['0,1,2\n5,0,3\n3,7,9\n0,5,2\n', [2, 3, 9, 2], /data, but may be column names.*header/, { header: true }, [3, 9, 2]],
  ['k,n\na,1\nb,2\n,3\n', [1, 2, 3], /line 4.*totals.*footer/, { footer: true }, [1, 2]],
  ['k,n\na,1\nb,2\nAll Saints,3\n', [1, 2, 3], /line 4.*totals.*footer/, { footer: false }, [1, 2, 3]],
  ['k,n\na,1\nb,2\nTotal,3\nYear,2024\nPage,1\n', [1, 2, 3, 2024, 1], /line 4.*footer/, { footer: true }, [1, 2]],
])('%j has two meanings: it gives %j and one warning, until an option settles it', async (text, taken, message, options, settled) => {
  expect(await lastColumn(text, options)).toEqual(settled);
  expect(warnings()).toEqual([]);
  expect(await lastColumn(text)).toEqual(taken);
  expect(emitWarning.mock.calls).toEqual([[expect.stringMatching(message), { type: 'FanfoldWarning', code: 'FANFOLD_AMBIGUOUS' }]]);
});

test('files with the same doubt raise one warning between them', async () => {
  await openTable([save('1 200\n2 310\n', 'txt'), save('3 200\n4 310\n', 'txt')]);
  expect(warnings()).toHaveLength(1);
});

// biome-ignore format: one file a line
test.each([
  ['0,1,2\n10,11,12\n13,14,15\n16,17,18\n', /names or data.*header/, { header: true }, [12, 15, 18]],
  ['2048;1999\n2500;1500\n2611;1420\n', /names or data.*header/, { header: false }, [1999, 1500, 1420]],
  [`d,q\n${'2024-01-05,10\n'.repeat(2)}d,q,p,t\n${'2024-02-05,1,2,3\n'.repeat(5)}`, /line 4.*fewer columns.*header option to 4/, { header: 4 }, [3, 3, 3, 3, 3]],
  ['k,n\na,-\nb,2\n', /zero or no value.*missing option/, { missing: ['-'] }, [2]],
])('%j is refused with the option that reads it', async (text, message, options, values) => {
  await expect(lastColumn(text)).rejects.toThrow(message);
  expect(await lastColumn(text, options)).toEqual(values);
});

test('mixed currencies are an error, in one file or in several', async () => {
  await expect(lastColumn('k,n\na,$1\nb,€2\n')).rejects.toThrow(/line 3.*"€2" is in another currency/);
  await expect(rowsOf([save('k,n\na,$1\n'), save('k,n\na,£1\n')])).rejects.toThrow(/"£1" is in another currency/);
});

test('an unsigned id is refused with advice that keeps it exact', async () => {
  const path = save('id\n18446744073709551615\n');
  await expect(read(path, 'id', 'longs')).rejects.toThrow(/^(?!.*doubles).*types: \{ id: 'bigint' \}/);
  expect(await rowsOf(path, { types: { id: 'bigint' } })).toEqual([{ id: 2n ** 64n - 1n }]);
});

describe.each([
  ['a short file', 3],
  ['a file that is longer than its prefix', 20_000],
])('under %s', (_, count) => {
  const values = Array.from({ length: count }, (_, row) => 100 + (row % 7));
  const sum = values.reduce((total, value) => total + value);
  const table = `k;n\n${values.map((value, row) => `r${row};${value}\n`).join('')}`;

  test.each([
    ['Total;SUM\nSource: census;\n'],
    ['All;SUM\n'],
    ['Insgesamt;SUM\n\n__________\nQuelle: Amt\nStand: 1.5.2024\n'],
    ['Yhteensä;SUM\nMean;103\n'],
    ['Total 2024;SUM\n'],
    ['Source: census\nMade by the office, in May\n'],
  ])('%j is refused at its first line, and footer: true leaves it out', async (footer) => {
    const text = table + footer.replace('SUM', sum);
    await expect(lastColumn(text)).rejects.toThrow(new RegExp(`line ${count + 2}: .*footer option`));
    expect((await lastColumn(text, { footer: true })).join()).toBe(values.join());
    expect(warnings()).toEqual([]);
  });

  test.each(['All;7\n', 'Total Recall;9\n', 'last;SUM\n'])('%j is data', async (row) => {
    expect(await lastColumn(table + row.replace('SUM', sum))).toHaveLength(count + 1);
    expect(warnings()).toEqual([]);
  });

  test('footer: true keeps a row of data whose name means "sum" somewhere', async () => {
    expect(await lastColumn(`${table}Soma;5\nTotal;${sum + 5}\n`, { footer: true })).toHaveLength(count + 1);
  });
});

test.each([
  [`PK\x03\x04${'\0'.repeat(26)}[Content_Types].xml`, /Excel workbook \(\.xlsx\).*Save the sheet as CSV/],
  [`PK\x03\x04${'\0'.repeat(26)}data.csv`, /zip archive.*Unpack it/],
  ['\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1', /Excel workbook \(\.xls\).*Save the sheet as CSV/],
  ['SQLite format 3\0', /SQLite database.*Export/],
  ['<!DOCTYPE html>\n<html>', /HTML page.*Export/],
  [gzipSync('PAR1\x15\0').toString('latin1'), /Parquet inside gzip.*Unpack/],
])('a format that is not read is named: %#', async (bytes, message) => {
  await expect(openTable(save(Buffer.from(bytes, 'latin1')))).rejects.toThrow(message);
});
