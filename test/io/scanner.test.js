import { gzipSync } from 'node:zlib';
import { DataFile, openFormat } from '@fanfold/io/internal';
import { schedulerOf } from '@fanfold/workers/internal';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { regularRows } from '../../packages/io/src/text/csv/regular-rows.ts';
import { RowSplitter } from '../../packages/io/src/text/csv/splitter.ts';
import { afterLineEnd, textIn } from '../../packages/io/src/text/lines.ts';
import { save } from './fixtures/files.js';

const textOf = (units, maxLength) =>
  fc.array(fc.constantFrom(...units), { maxLength, size: 'max' }).map((parts) => parts.join(''));
const lineEnds = fc.constantFrom('\n', '\r\n', '\r');

/** The second column with NaN for missing cells, and the error that ended it, if one did. */
async function scan(content, options, context) {
  const values = [];
  try {
    const format = await openFormat(new DataFile(save(content), 'file'), options);
    const request = { column: Math.min(1, format.columns.length - 1), kind: 'double', missing: Number.NaN };
    for await (const block of format.scan([request], context)) values.push(...block.columns[0].values);
    return { values };
  } catch (error) {
    if (error.code !== 'FANFOLD_FILE') throw error;
    return { values, error: error.message };
  }
}

test('the scanner agrees with csv-parse, wherever the ranges fall', async () => {
  // Quoted text that looks like rows misleads a range's guess at its start.
  const quoted = textOf(['a', 'é', ',', ';', '""', '\n', '\r\n', '\na,1,b\n', ' '], 8).map((text) => `"${text}"`);
  const word = fc.oneof(textOf(['a', 'é', '1'], 40), fc.constant('"a,b"'), quoted).map((cell) => cell || 'a');
  const number = fc.oneof(
    fc.integer(),
    fc.double({ noNaN: true }),
    fc.constant(''),
    fc.nat().map((n) => `"${n}"`),
  );
  const table = fc.array(fc.tuple(fc.constant('k'), number, word), { maxLength: 40, size: 'max' });
  const run = fc.record({
    rangeBytes: fc.integer({ min: 8, max: 900 }),
    isOnWorkers: fc.boolean(),
    isGzip: fc.boolean(),
  });
  const property = fc.asyncProperty(
    table,
    lineEnds,
    fc.boolean(),
    run,
    async (rows, end, isEnded, { rangeBytes, isOnWorkers, isGzip }) => {
      const text = ['k,x,word', ...rows.map((row) => row.join(','))].join(end) + (isEnded ? end : '');
      const expected = parse(text, { from: 2, record_delimiter: end }).map(([, cell]) =>
        cell ? Number(cell) : Number.NaN,
      );
      const context = { rangeBytes, scheduler: isOnWorkers ? schedulerOf(undefined) : undefined, isForced: true };
      expect(await scan(isGzip ? gzipSync(text) : text, {}, context)).toEqual({ values: expected });
    },
  );
  await fc.assert(property, { seed: 11, numRuns: 150 });
});

test('any text gives the same values and the same error, whatever the size of a range', async () => {
  const noise = textOf(
    ['"', ',', ';', '\t', '\n', '\r', ' ', '1', '.', 'e', '-', 'x', '\0', '\ufeff', '#', 'Total'],
    6,
  );
  const rows = textOf(['a,1,b\n', 'a,22,"b,c"\n', 'a,3.5,b\r\n', '"a\nb",4,c\n', ',,\n'], 12);
  const text = fc.tuple(rows, noise, rows, noise).map((parts) => parts.join(''));
  const options = fc.constantFrom({}, { delimiter: ',', header: false }, { footer: true });
  const property = fc.asyncProperty(
    text,
    options,
    fc.integer({ min: 1, max: 64 }),
    async (content, chosen, rangeBytes) => {
      expect(await scan(content, chosen, { rangeBytes })).toEqual(await scan(content, chosen, {}));
    },
  );
  await fc.assert(property, { seed: 12, numRuns: 400 });
});

test('the SIMD splitter finds the fields that the plain one does', () => {
  const cell = fc.oneof(
    { weight: 30, arbitrary: textOf(['a', '1', ' '], 30) },
    { weight: 10, arbitrary: textOf(['a', ',', '""'], 30).map((text) => `"${text}"`) },
    { weight: 1, arbitrary: textOf(['a', ',', '"', '\n', '\r', ' '], 5) },
  );
  let compared = 0;
  const property = fc.property(
    fc.array(fc.tuple(cell, cell), { maxLength: 30, size: 'max' }),
    lineEnds,
    (rows, end) => {
      const content = Buffer.from(`k${end}${rows.map((row) => row.join(',') + end).join('')}`);
      const text = textIn(Uint8Array.from([...content, 0]).buffer, content.length, true);
      const [regular, splitter] = [regularRows(), new RowSplitter(',')];
      let start = 1 + end.length;
      const count = regular.split(text, start, text.length, 0x2c, 2);
      for (let row = 0; row < count; row++, compared++) {
        start = splitter.split(text, start);
        const first = row * regular.stride;
        expect([2, 0, ...regular.bounds.subarray(first, first + 3)]).toEqual([
          splitter.fields,
          splitter.innerLines,
          ...splitter.bounds.subarray(0, 3),
        ]);
        expect(afterLineEnd(text, regular.bounds[first + regular.stride])).toBe(start);
      }
    },
  );
  fc.assert(property, { seed: 13, numRuns: 2000 });
  expect(compared).toBeGreaterThan(10_000);
});

test('a short cell among regular rows is the number that Number() gives, or is refused', async () => {
  const cell = textOf([...'0123456789', ...'0189', ...'.-/:é'], 10).filter((x) => !/^(?:\.{0,3}|:|--)$/.test(x));
  const property = fc.asyncProperty(fc.array(cell, { minLength: 1, maxLength: 4 }), async (cells) => {
    const text = `k,x\nk,0.5\n${cells.map((x) => `k,${x}\n`).join('')}k,1\n`;
    const bad = cells.findIndex((x) => Number.isNaN(Number(x)));
    const { values, error } = await scan(text, { header: true, delimiter: ',', decimal: '.' }, {});
    expect(values).toEqual(bad < 0 ? [0.5, ...cells.map(Number), 1] : [0.5, ...cells.slice(0, bad).map(Number)]);
    expect(error ?? '').toMatch(bad < 0 ? /^$/ : `line ${bad + 3},`);
  });
  await fc.assert(property, { seed: 8, numRuns: 600 });
});
