import { findFiles, openFiles, rowStream } from '@fanfold/io/internal';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { runs } from '../fixtures/runs.js';
import { dialects, tables, write } from './fixtures/dialects.js';
import { overwrite } from './fixtures/files.js';

const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});

/** The rows, or undefined where the file is refused or raises a warning. */
async function tryRows(path, options, rangeBytes) {
  emitWarning.mockClear();
  try {
    const table = await openFiles(path, await findFiles(path), options);
    const scan = (requests, context) => table.scan(requests, { ...context, rangeBytes });
    const rows = await rowStream({ ...table, scan })
      .sequential()
      .toArray();
    return emitWarning.mock.calls.length > 0 ? undefined : rows;
  } catch (error) {
    if (error.code !== 'FANFOLD_FILE') throw error;
  }
}

test.each([
  ['inferred', 0.9, ({ footer }) => (footer ? { footer } : {})],
  ['inferred with no word of a footer', 0.5, () => ({})],
  ['stated', 0.95, (options) => options],
])(
  'a table in a random dialect that is %s is read rightly or refused, and at least %d of them are read',
  async (_, least, choose) => {
    let [tried, read] = [0, 0];
    const property = fc.asyncProperty(
      tables,
      dialects,
      fc.integer({ min: 64, max: 2000 }),
      async (table, dialect, rangeBytes) => {
        const { bytes, options } = write(table, dialect);
        const rows = await tryRows(overwrite(bytes), choose(options), rangeBytes);
        tried++;
        // Words and a few numbers between single spaces may as well be lines of text, and are then given whole.
        if (!rows || (dialect.delimiter === ' ' && !choose(options).delimiter && Object.keys(rows[0]).length === 1))
          return;
        expect(rows.map(Object.values)).toStrictEqual(table.rows);
        // A last comment or title that is as wide as a table with no header passes for one.
        if (dialect.hasHeader) expect(Object.keys(rows[0])).toEqual(table.names);
        read++;
      },
    );
    await fc.assert(property, runs(250));
    expect(read / tried).toBeGreaterThan(least);
  },
);
