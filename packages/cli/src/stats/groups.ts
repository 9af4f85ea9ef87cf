// What `--by` does: groupBy over the table's rows, in memory that grows only with the number of groups.
import {
  fileError,
  findColumn,
  isFileError,
  rowStream,
  type TableColumn,
  type TableFormat,
} from '@fanfold/io/internal';
import { Aggregators, type Collector } from '@fanfold/streams';
import { type MixedColumn, mixedColumnOf } from './odd-cells.ts';
import { firstRole, type Role } from './roles.ts';
import { scansOf } from './scans.ts';

export type Cell = number | bigint | string | boolean | Date | undefined;
type Row = Record<string, Cell>;
type Aggregator = (field: (row: Row) => never) => Collector<Row, unknown>;

const { average, count, countDistinct, max, min, standardDeviation, sum } = Aggregators;

/** The figures of each role, beside `count` and `missing`. */
const FIGURES: Record<Role, Record<string, Aggregator>> = {
  numbers: { sum, min, max, mean: average, deviation: (field) => standardDeviation(field) },
  text: { distinct: countDistinct },
  dates: { distinct: countDistinct, first: min, last: max },
};

export interface Group {
  readonly key: Row;
  readonly rows: number;
  readonly columns: readonly (Row & { readonly name: string })[];
}

export interface GroupReport {
  readonly file: string;
  readonly rows: number;
  readonly readAs: string | undefined;
  readonly by: readonly string[];
  readonly groups: readonly Group[];
  /** Those of numbers with a cell that is none. They are left out of the groups. */
  readonly mixedColumns: readonly MixedColumn[];
}

interface Measure {
  readonly name: string;
  readonly role: Role;
}

const fieldOf = (name: string) => (row: Row) => row[name] as never;
const isMissing = (cell: Cell): boolean => cell === undefined || Number.isNaN(cell);

/** Missing keys come last. */
function compareKeys(a: readonly Cell[], b: readonly Cell[]): number {
  for (const [at, cell] of a.entries()) {
    const [left, right] = [cell as number, b[at] as number];
    const order = Number(isMissing(left)) - Number(isMissing(right)) || Number(left > right) - Number(left < right);
    if (order !== 0) return order;
  }
  return 0;
}

/** The columns as they are to be read. Those that are not wanted are left out of the rows. */
function columnsFor(table: TableFormat, by: readonly string[], measures: readonly Measure[]): TableColumn[] {
  return table.columns.map((column) => {
    if (by.includes(column.name)) return column;
    const role = measures.find(({ name }) => name === column.name)?.role;
    const type =
      role &&
      ({ numbers: column.type === 'bigint' ? 'bigint' : 'number', text: 'string', dates: 'date' } as const)[role];
    return { ...column, type: type ?? 'other', isDeclared: true, conflict: undefined };
  });
}

/** Results are named by position, since columns may have any name. */
async function aggregate(table: TableFormat, by: readonly string[], measures: readonly Measure[]): Promise<Row[]> {
  const keys = Object.fromEntries(by.map((name, at) => [`key${at}`, fieldOf(name)]));
  const results = measures.flatMap(({ name, role }, at) => {
    const field = fieldOf(name);
    return Object.entries({ count, ...FIGURES[role] }).map(([figure, aggregator]) => [
      `${figure}${at}`,
      aggregator(field),
    ]);
  });
  try {
    return (await rowStream<Row>(table)
      .groupBy(keys, { rows: count(), ...Object.fromEntries(results) })
      .toArray()) as Row[];
  } catch (error) {
    // An integer past 2^53 makes its column one of bigints, which are exact.
    const isWide = (column: TableColumn): boolean =>
      isFileError(error) && error.column === column.name && column.type === 'number' && error.betterType === 'bigint';
    if (!table.columns.some(isWide)) throw error;
    const columns = table.columns.map((column) => (isWide(column) ? { ...column, type: 'bigint' as const } : column));
    return aggregate({ ...table, columns }, by, measures);
  }
}

/** Gives the measures that could be read, and their results. The others go to `mixed`, or without it are an error. */
async function aggregateSound(
  table: TableFormat,
  by: readonly string[],
  measures: readonly Measure[],
  mixed: MixedColumn[] | undefined,
): Promise<[readonly Measure[], Row[]]> {
  try {
    return [measures, await aggregate({ ...table, columns: columnsFor(table, by, measures) }, by, measures)];
  } catch (error) {
    const found = isFileError(error) ? mixedColumnOf(error) : undefined;
    const others = measures.filter(({ name }) => name !== found?.name);
    const isDeclared = table.columns.some((column) => column.name === found?.name && column.isDeclared);
    if (!mixed || !found || isDeclared || others.length === measures.length) throw error;
    mixed.push(found);
    return aggregateSound(table, by, others, mixed);
  }
}

function figuresOf(result: Row, { name, role }: Measure, at: number): Group['columns'][number] {
  const present = result[`count${at}`] as number;
  const figures = Object.keys(FIGURES[role]).map((figure) => [figure, result[`${figure}${at}`]]);
  return { name, count: present, missing: (result.rows as number) - present, ...Object.fromEntries(figures) };
}

/** Without `chosen`, it takes every column of numbers that is no key. Groups come in the order of their keys. */
export async function describeGroups(
  table: TableFormat,
  keyColumns: readonly number[],
  chosen: readonly number[] | undefined,
  onProgress: (activity: string, share: number) => void,
): Promise<GroupReport> {
  const by = keyColumns.map((column) => table.columns[column].name);
  const unusable = keyColumns.find((column) => table.columns[column].type === 'other');
  if (unusable !== undefined) {
    throw fileError(table.label, 'only numbers, text, dates and booleans can be keys.', {
      column: table.columns[unusable].name,
    });
  }
  const measures = (chosen ?? [...table.columns.keys()]).flatMap((index): Measure[] => {
    const { name, isEmpty } = table.columns[index];
    const role = firstRole(table.columns[index], false) ?? (chosen && 'numbers');
    if (keyColumns.includes(index) || !role || (!chosen && (role !== 'numbers' || isEmpty))) return [];
    if (role === 'numbers') findColumn(table, name);
    return [{ name, role }];
  });
  const mixedColumns: MixedColumn[] = [];
  const scans = scansOf(table, measures);
  // Every scan meets the groups in the same order.
  const found: { readonly key: Cell[]; readonly rows: number; readonly columns: Group['columns'][number][] }[] = [];
  for (const [done, wanted] of scans.entries()) {
    const watched: TableFormat = {
      ...table,
      async *scan(requests, context) {
        for await (const block of table.scan(requests, context)) {
          onProgress('Reading', (done + block.progress) / scans.length);
          yield block;
        }
      },
    };
    const [sound, results] = await aggregateSound(watched, by, wanted, chosen?.length === 1 ? undefined : mixedColumns);
    for (const [index, result] of results.entries()) {
      found[index] ??= { key: by.map((_, at) => result[`key${at}`]), rows: result.rows as number, columns: [] };
      for (const [at, measure] of sound.entries()) found[index].columns.push(figuresOf(result, measure, at));
    }
  }
  const groups = found
    .sort((a, b) => compareKeys(a.key, b.key))
    .map((group): Group => ({ ...group, key: Object.fromEntries(by.map((name, at) => [name, group.key[at]])) }));
  const rows = groups.reduce((total, group) => total + group.rows, 0);
  return { file: table.label, rows, readAs: table.describe?.() || undefined, by, groups, mixedColumns };
}
