import type { RemoteDoubleStream, RemoteIntStream, RemoteLongStream, RemoteStream } from '@fanfold/streams/internal';
import { checkArity, describeValue, limitArguments, printAs } from '@fanfold/workers/internal';
import { type ArrowTable, arrowTableFormat, isArrowTable } from '../arrow/arrow-table.ts';
import type { ColumnType } from '../scan/format.ts';
import { findColumn } from './column-names.ts';
import { columnStream } from './column-stream.ts';
import { type LoadedArrays, type LoadOptions, loadColumn } from './load.ts';
import { checkByRules, TABLE_RULES, type TableOptions } from './options.ts';
import { findFiles, type Location, labelOf } from './paths.ts';
import { rowStream } from './row-stream.ts';
import { openFiles, singleTable, type TableFormat } from './table-format.ts';

type Cell = number | bigint | string | Date | boolean | undefined;

/** Rows and named columns, whose streams scan anew for each terminal, in bounded memory. A table needs no closing. */
export interface Table {
  /** The names of the columns. */
  readonly columns: readonly string[];
  /** Each column's name, and the type that it has in rows. */
  readonly schema: readonly { readonly name: string; readonly type: ColumnType }[];
  /** The number of rows, where the metadata gives it. */
  readonly rowCount: number | undefined;
  /**
   * The rows as plain objects, in which a missing cell is `undefined`. Only the columns that a pipeline uses are decoded.
   * @example const late = await table.rows<{ delay: number }>().filter((f) => f.delay > 15).count();
   */
  rows<Row extends object = Record<string, Cell>>(): RemoteStream<Row>;
  /** A column of 32-bit integers, without its missing cells. */
  ints(name: string): RemoteIntStream;
  /** A column of 64-bit integers, without its missing cells. */
  longs(name: string): RemoteLongStream;
  /** A column of numbers, without its missing cells. */
  doubles(name: string): RemoteDoubleStream;
  /**
   * The whole column in shared memory, one element a row.
   * @example const delays = await table.load('delay', { as: 'int32', fill: 0 });
   */
  load<Type extends keyof LoadedArrays = 'float64'>(
    name: string,
    options?: LoadOptions<Type>,
  ): Promise<LoadedArrays[Type]>;
}

const ONE_COLUMN = [1, 'Read one column a call. To replace its missing cells, use load(name, { fill }).'] as const;
const NO_COLUMN = [0, 'Only the columns that the pipeline uses are read. Give types to openTable().'] as const;

function tableOver(format: TableFormat): Table {
  const table: Table = {
    columns: Object.freeze(format.columns.map(({ name }) => name)),
    schema: Object.freeze(format.columns.map(({ name, type }) => Object.freeze({ name, type }))),
    rowCount: format.rows,
    rows: () => rowStream(format),
    ints: (name) => columnStream(format, findColumn(format, name), 'int'),
    longs: (name) => columnStream(format, findColumn(format, name), 'long'),
    doubles: (name) => columnStream(format, findColumn(format, name), 'double'),
    load: (name, options = {}) => loadColumn(format, name, options) as Promise<never>,
  };
  printAs(
    table,
    ({ schema }) => Object.fromEntries(schema.map(({ name, type }) => [name, type])),
    ({ rowCount }) => (rowCount === undefined ? 'Table' : `Table (${rowCount} rows)`),
  );
  limitArguments(
    table,
    { rows: NO_COLUMN, ints: ONE_COLUMN, longs: ONE_COLUMN, doubles: ONE_COLUMN },
    { isDetachable: true },
  );
  return limitArguments(table, { load: [2, 'Put every option in one object.'] }, { isDetachable: true, rejects: true });
}

const isLocation = (value: unknown): value is Location => typeof value === 'string' || value instanceof URL;

/**
 * Opens CSV, TSV, JSON Lines or a JSON array (each also gzipped), Parquet, Arrow or `.npy`, or an Arrow table in memory.
 * A folder, a glob or an array of paths is one table. It reads only the metadata, or the start of a text file.
 * @example const late = await (await openTable('flights/*.csv')).ints('delay').filter((d) => d > 15).count();
 */
export async function openTable(
  source: string | URL | readonly (string | URL)[] | ArrowTable,
  options: TableOptions = {},
): Promise<Table> {
  checkArity('openTable', arguments, 2, 'Put several paths in an array, and every option in one object.');
  checkByRules('openTable', options, TABLE_RULES);
  if (isArrowTable(source) && options.onNodes) {
    throw new TypeError('openTable: onNodes is for files. Give the nodes a table in memory with cluster.store().');
  }
  if (isArrowTable(source)) return tableOver(singleTable(arrowTableFormat(source), options));
  const locations: readonly unknown[] = Array.isArray(source) ? source : [source];
  const stray = locations.findIndex((location) => !isLocation(location));
  if (stray >= 0 || locations.length === 0) {
    const given = stray < 0 ? 'an empty array' : describeValue(locations[stray]);
    throw new TypeError(`openTable() takes a path, a file URL, an array of them or an Arrow table, not ${given}`);
  }
  return tableOver(await openFiles(labelOf(locations as Location[]), await findFiles(source), options));
}
