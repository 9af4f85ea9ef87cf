import { readFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { parse } from 'csv-parse/sync';
import { openTable } from 'fanfold/io';
import { expect, test } from 'vitest';
import { dataset } from './fixtures/files.js';

const TEXT_FILES = (
  'airports.csv birdstrikes.csv co2-concentration.csv disasters.csv flights-airport.csv gapminder-health-income.csv ' +
  'github.csv global-temp.csv iowa-electricity.csv la-riots.csv lookup_groups.csv lookup_people.csv ' +
  'population_engineers_hurricanes.csv seattle-weather.csv sp500-2000.csv species.csv stocks.csv unemployment.tsv ' +
  'us-employment.csv weather.csv windvectors.csv zipcodes.csv'
).split(' ');

test.each(TEXT_FILES)('%s reads as csv-parse reads it', async (name) => {
  const [names, ...rows] = parse(readFileSync(dataset(name)), { delimiter: name.endsWith('.tsv') ? '\t' : ',' });
  const table = await openTable(dataset(name));
  expect(table.columns).toEqual(names);
  const numeric = [...names.keys()].filter((column) => rows.every((row) => !Number.isNaN(Number(row[column]))));
  expect(numeric).not.toEqual([]);
  for (const column of numeric) {
    const loaded = await table.load(names[column]);
    expect(loaded).toHaveLength(rows.length);
    expect(rows.filter((row, at) => !Object.is(loaded[at], row[column] ? Number(row[column]) : Number.NaN))).toEqual(
      [],
    );
  }
});

test('flights-200k.arrow reads as Apache Arrow reads it', async () => {
  const expected = tableFromIPC(readFileSync(dataset('flights-200k.arrow')));
  const table = await openTable(dataset('flights-200k.arrow'));
  expect(table.columns).toEqual(['delay', 'distance', 'time']);
  for (const name of table.columns) {
    const [values, wanted] = [await table.doubles(name).toArray(), expected.getChild(name).toArray()];
    expect([values.length, values.every((value, row) => value === wanted[row])]).toEqual([200_000, true]);
  }
});

test("flights-3m.parquet gives DuckDB's answers", async () => {
  const table = await openTable(dataset('flights-3m.parquet'));
  expect(table.columns).toEqual(['date', 'delay', 'distance', 'origin', 'destination']);
  // select count(delay), sum(delay), min(delay), max(delay) from 'flights-3m.parquet'
  const expected = { count: 3_000_000, sum: 20_003_603n, min: -1116, max: 1688 };
  expect(await table.ints('delay').summaryStatistics()).toMatchObject(expected);
  expect(() => table.longs('date')).toThrow(/its type is TIMESTAMP/);
});
