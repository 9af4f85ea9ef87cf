import { gzipSync } from 'node:zlib';
import { openTable } from 'fanfold/io';
import { describe, expect, test } from 'vitest';
import { read, save } from './fixtures/files.js';

const ROWS = [
  ['city', 'coût €', 'count'],
  ['Zürich', '1234.5', '1200'],
  ['Málaga', '-87.25', '15'],
  ['Köln', '20500.75', '1034567'],
  ['Oslo', '3', '-7'],
];
const COSTS = [1234.5, -87.25, 20500.75, 3];
const COUNTS = [1200, 15, 1034567, -7];

const join = (rows, delimiter = ',', end = '\n') => rows.map((row) => row.join(delimiter) + end).join('');
const numbers = (change) => ROWS.map((row, at) => row.map((cell, column) => (at && column ? change(cell) : cell)));
const cells = (change) => ROWS.map((row) => row.map(change));
const inLocale = (locale) => (cell) => Number(cell).toLocaleString(locale);
const CLEAN = join(ROWS);
const utf16 = (text) => Buffer.from(text, 'utf16le');

const FORMS = {
  'as it is': CLEAN,
  'with a byte-order mark': `\ufeff${CLEAN}`,
  'with a byte-order mark before a quoted name': `\ufeff${join(cells((cell) => `"${cell}"`))}`,
  'in UTF-16LE': utf16(`\ufeff${CLEAN}`),
  'in UTF-16BE': utf16(`\ufeff${CLEAN}`).swap16(),
  'in UTF-16LE without a mark': utf16(CLEAN),
  'in UTF-16BE without a mark': utf16(CLEAN).swap16(),
  "as Excel's Unicode text": utf16(`\ufeff${join(ROWS, '\t', '\r\n')}`),
  'in Windows-1252': Buffer.from(CLEAN.replace('€', '\x80'), 'latin1'),
  'in Windows-1252 with no-break spaces in numbers': Buffer.from(
    join(numbers(inLocale('fr-FR')), ';')
      .replace('€', '\x80')
      .replaceAll('\u202f', '\xa0'),
    'latin1',
  ),
  gzipped: gzipSync(CLEAN),
  'gzipped in two members': Buffer.concat([gzipSync(CLEAN.slice(0, 30)), gzipSync(CLEAN.slice(30))]),
  'gzipped in UTF-16': gzipSync(utf16(`\ufeff${CLEAN}`)),
  'with CRLF': join(ROWS, ',', '\r\n'),
  'with CR': join(ROWS, ',', '\r'),
  'with CR CR LF': join(ROWS, ',', '\r\r\n'),
  'with semicolons': join(ROWS, ';'),
  'with tabs': join(ROWS, '\t'),
  'with bars': join(ROWS, '|'),
  'with a sep= line': `sep=:\n${join(ROWS, ':')}`,
  'with decimal commas': join(
    numbers((cell) => cell.replace('.', ',')),
    ';',
  ),
  'with quoted decimal commas': join(numbers((cell) => `"${cell.replace('.', ',')}"`)),
  'with English thousands': join(numbers((cell) => `"${inLocale('en-US')(cell)}"`)),
  'with English thousands and tabs': join(numbers(inLocale('en-US')), '\t'),
  'with German thousands': join(numbers(inLocale('de-DE')), ';'),
  'with French thousands': join(numbers(inLocale('fr-FR')), ';'),
  'with Swiss thousands': join(numbers(inLocale('de-CH')), ';'),
  'with Indian thousands': join(numbers((cell) => `"${inLocale('en-IN')(cell)}"`)),
  'with Swedish minus signs': join(numbers(inLocale('sv-SE')), ';'),
  'with every cell quoted': join(cells((cell) => `"${cell}"`)),
  'with spaces around values and names': join(cells((cell) => ` ${cell}  `)),
  'with spaces around quotes': join(cells((cell) => ` "${cell}" `)),
  'with names in another case': join([ROWS[0].map((name) => name.toUpperCase()), ...ROWS.slice(1)]),
  'with decomposed accents': CLEAN.normalize('NFD'),
  'under a title': `Costs by city\n${CLEAN}`,
  'under a title with a comma, and a blank line': `Costs, by city\n\n${CLEAN}`,
  'under a title from a spreadsheet': `Costs by city,,\n,,\n${CLEAN}`,
  'under comments': `# made by hand\n# in 2024, by me\n${CLEAN}`,
  'under blank lines': `\n \n${CLEAN}`,
  'with empty rows': `${CLEAN.replaceAll('\n', '\n\n,,\n')}\n`,
  'with empty columns on the right': join(ROWS, ',', ',,\n'),
  'with no final newline': CLEAN.trimEnd(),
  'with an end-of-file mark': `${CLEAN}\x1a`,
  'with a NUL in a word': CLEAN.replace('Oslo', 'Os\0lo'),
  'with exponents': join(numbers((cell) => Number(cell).toExponential().toUpperCase())),
  'with 5.0 for 5': join(numbers((cell) => Number(cell).toFixed(2))),
  'with plus signs': join(numbers((cell) => cell.replace(/^\d/, '+$&'))),
  'with separators and line ends in quotes': CLEAN.replace('Köln', '"K,ö""l\r\nn,1,2\n"'),
  'as JSON Lines': ROWS.slice(1)
    .map(([city, cost, count]) => `{"city":"${city}","coût €":${cost},"count":${count}}\n`)
    .join(''),
};

test.each(Object.entries(FORMS))('a table saved %s gives the same numbers', async (_, content) => {
  const table = await openTable(save(content));
  expect(table.columns).toHaveLength(3);
  expect([...(await table.doubles('coût €').toArray())]).toEqual(COSTS);
  expect([...(await table.ints('count').toArray())]).toEqual(COUNTS);
  expect([...(await table.load('count'))]).toEqual(COUNTS);
});

test('a table with no header keeps its first row, and numbers its columns', async () => {
  const path = save(join(ROWS.slice(1)));
  expect((await openTable(path)).columns).toEqual(['column1', 'column2', 'column3']);
  expect(await read(path, 'column2')).toEqual(COSTS);
});

test.each([
  ['12\n-7\n3.25\n', [12, -7, 3.25]],
  ['1,5\n2\n-3,25\n', [1.5, 2, -3.25]],
  ['1,234.5\n7\n2,000\n', [1234.5, 7, 2000]],
  ['NA\n4\n', [4]],
  ['42', [42]],
])('one number a line, %j, gives %j', async (text, expected) => {
  expect(await read(save(text, 'txt'), 'column1')).toEqual(expected);
});

test.each(['', 'NA', 'n/a', '#N/A', 'null', 'NULL', 'None', 'NaN', '\\N', '""', '  '])(
  '%j is missing',
  async (cell) => {
    const table = await openTable(save(`id,x\n1,5\n2,${cell}\n3,7\n`));
    expect([...(await table.ints('x').toArray())]).toEqual([5, 7]);
    expect([...(await table.load('x'))]).toEqual([5, Number.NaN, 7]);
  },
);

test('years as names are a header, and repeated or empty names are told apart', async () => {
  expect((await openTable(save('country,2019,2020\nPeru,5,6\nChad,7,8\n'))).columns).toEqual([
    'country',
    '2019',
    '2020',
  ]);
  expect((await openTable(save(',x,x\n0,1,2\n1,3,4\n'))).columns).toEqual(['column1', 'x_1', 'x_2']);
});

describe('an ambiguous file names the option that settles it', () => {
  test.each([
    ['1,234\n2,345\n', 'column1', /delimiter.*decimal/, { decimal: '.' }, [1234, 2345]],
    ['1,234\n2,345\n', 'column1', /delimiter.*decimal/, { decimal: ',' }, [1.234, 2.345]],
    ['1,234\n2,345\n', 'column1', /delimiter.*decimal/, { delimiter: ',' }, [1, 2]],
    ['x\n"1,234"\n', 'x', /could be 1234 or 1.234.*decimal/, { decimal: '.' }, [1234]],
    ['id;x\n1;1,234\n', 'x', /could be 1234 or 1.234.*decimal/, { decimal: ',' }, [1.234]],
    ['id;x\n1;1.234\n', 'x', /could be 1.234 or 1234.*decimal/, { decimal: ',' }, [1234]],
    ['{"x":"1,234"}\n', 'x', /could be 1234 or 1.234.*decimal/, { decimal: '.' }, [1234]],
    ['x,5\n1,2\n3,4\n', 'x', /names or data.*header/, { header: true }, [1, 3]],
    ['k,x\na,1\nb,2\nTotal,3\n,\n', 'x', /line 4.*total.*footer/, { footer: true }, [1, 2]],
    ['k,x\na,1\nb,2\nTotal,3\n', 'x', /line 4.*total.*footer/, { footer: false }, [1, 2, 3]],
    ['k,x\na,1\nb,2\nc,3\nSource: me', 'x', /line 5.*footer/, { footer: true }, [1, 2, 3]],
    [Buffer.from('k,\x89\xbf\x8a\x69\na,1\n', 'latin1'), '価格', /encoding/, { encoding: 'shift_jis' }, [1]],
  ])('%j, column %s', async (content, name, message, options, expected) => {
    const path = save(content);
    await expect(read(path, name)).rejects.toThrow(message);
    expect(await read(path, name, 'doubles', options)).toEqual(expected);
  });
});

test('the header option may give the line that holds the names', async () => {
  expect(await read(save('a,b\n1,2\nx,y\n3,4\n'), 'y', 'ints', { header: 3 })).toEqual([4]);
});

test('"Total" is data where earlier rows have it too', async () => {
  expect(await read(save('sex,n\nF,1\nTotal,1\nF,2\nTotal,2\n'), 'n')).toEqual([1, 1, 2, 2]);
});
