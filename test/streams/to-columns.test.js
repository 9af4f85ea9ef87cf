import { tableFromArrays, tableFromIPC, tableToIPC } from 'apache-arrow';
import { op, table } from 'arquero';
import { Aggregators, RemoteStream } from 'fanfold';
import { openTable } from 'fanfold/io';
import { describe, expect, test } from 'vitest';

const day = (n) => new Date(Date.UTC(2024, 0, n));
const complete = [
  { city: 'Oslo', kg: 1.5, id: 2n ** 60n, isPaid: true, day: day(1) },
  { city: 'Lima', kg: 8, id: -3n, isPaid: false, day: day(2) },
];
const gap = { city: undefined, kg: undefined, id: undefined, isPaid: undefined, day: undefined };

describe.each([
  ['complete rows', complete],
  ['rows with missing cells', [gap, ...complete]],
])('toColumns() of %s', (_, rows) => {
  const columns = () => RemoteStream.from(rows).toColumns();

  test('comes back through fromColumns', async () => {
    expect(await RemoteStream.fromColumns(await columns()).toArray()).toEqual(rows);
  });

  test('is an Arrow table, once its gaps are nulls, with dates as times', async () => {
    const withNulls = RemoteStream.from(rows).map((row) =>
      Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, cell ?? null])),
    );
    const arrow = tableFromIPC(tableToIPC(tableFromArrays(await withNulls.toColumns())));
    for (const name of Object.keys(gap)) {
      expect([...arrow.getChild(name)]).toEqual(rows.map((row) => row[name]?.valueOf() ?? null));
    }
    const reopened = await openTable(arrow, { types: { id: 'bigint' } });
    expect(await reopened.rows().toArray()).toEqual(rows);
  });

  test('is an arquero table, which is a source in turn', async () => {
    const arquero = table(await columns());
    expect(arquero.objects()).toEqual(rows);
    expect(arquero.rollup({ kg: op.mean('kg') }).get('kg')).toBe(4.75);
    expect(await RemoteStream.from(arquero).toArray()).toEqual(rows);
  });
});

test('toColumns() of groups suits Arrow and arquero', async () => {
  const columns = await RemoteStream.of('a', 'b', 'a')
    .groupBy({ word: (word) => word }, { n: Aggregators.count() })
    .toColumns();
  const expected = [
    { word: 'a', n: 2 },
    { word: 'b', n: 1 },
  ];
  expect(Array.from(tableFromArrays(columns), (row) => row.toJSON())).toEqual(expected);
  expect(table(columns).objects()).toEqual(expected);
});
