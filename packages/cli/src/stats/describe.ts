import { fileError, findColumn, isFileError, listNames, type Request, type TableFormat } from '@fanfold/io/internal';
import type { NumericArray } from '@fanfold/streams/internal';
import { schedulerOf } from '@fanfold/workers/internal';
import { ColumnStore } from './column-store.ts';
import { type DateFigures, Frequencies, type TextFigures } from './frequencies.ts';
import { type MixedColumn, mixedColumnOf } from './odd-cells.ts';
import { firstRole, type Role, wasNeverNumbers } from './roles.ts';
import { scansOf } from './scans.ts';
import type { Scratch } from './scratch.ts';
import { measure, type Statistics } from './statistics.ts';

/** Numbers beyond this many bytes go to temporary files. The counts of other values may take as much again. */
const MEMORY_BYTES = 2 ** 27;

export type ColumnReport<Figures = Statistics> = Figures & { readonly name: string; readonly missing: number };

export interface Report {
  readonly file: string;
  readonly rows: number;
  /** How text was read, and which of its lines were left out. */
  readonly readAs: string | undefined;
  /** Those of numbers. */
  readonly columns: readonly ColumnReport[];
  /** The names of all the others, unless columns were chosen. */
  readonly notNumeric: readonly string[];
  readonly textColumns: readonly ColumnReport<TextFigures>[];
  readonly dateColumns: readonly ColumnReport<DateFigures>[];
  /** Those of numbers with a cell that is none. They are summarised as text. */
  readonly mixedColumns: readonly MixedColumn[];
}

export interface DescribeContext {
  readonly scratch: Scratch;
  readonly memoryBytes?: number;
  onProgress(activity: string, share: number): void;
}

/** A column to read, and where its values go. */
interface Target {
  readonly request: Request;
  readonly sink: ColumnStore | Frequencies;
}

function numbersOf(column: number, kind: 'double' | 'long', refusesOverflow = false): Target {
  return { request: { column, kind, missing: 'skip', refusesOverflow }, sink: new ColumnStore(kind) };
}

function targetOf(table: TableFormat, column: number, role: Role): Target {
  const { name, isDeclared } = table.columns[column];
  if (role === 'numbers') return numbersOf(findColumn(table, name), 'double', !isDeclared);
  return { request: { column, kind: role === 'text' ? 'string' : 'date', missing: 'keep' }, sink: new Frequencies() };
}

/** Fills the sinks in one scan. Gives the number of rows. */
async function gather(table: TableFormat, targets: readonly Target[], context: DescribeContext): Promise<number> {
  const { scratch, memoryBytes = MEMORY_BYTES, onProgress } = context;
  const sinks = targets.map(({ sink }) => sink);
  const stores = sinks.filter((sink) => sink instanceof ColumnStore);
  const tallies = sinks.filter((sink) => sink instanceof Frequencies);
  let [rows, heldBytes] = [0, 0];
  for await (const block of table.scan(
    targets.map(({ request }) => request),
    { scheduler: schedulerOf(undefined) },
  )) {
    for (const [index, vector] of block.columns.entries()) {
      const sink = sinks[index];
      if (sink instanceof Frequencies) sink.add(vector);
      else {
        sink.add(vector.values as NumericArray);
        heldBytes += (vector.values as NumericArray).byteLength;
      }
    }
    rows += block.rows;
    if (heldBytes > memoryBytes) for (const store of stores) store.spill(scratch);
    while (tallies.reduce((bytes, tally) => bytes + tally.bytes, 0) > memoryBytes) {
      tallies.reduce((largest, tally) => (tally.bytes > largest.bytes ? tally : largest)).giveUp();
    }
    onProgress('Reading', block.progress);
  }
  return rows;
}

/** What is known of the columns so far. */
interface Findings {
  readonly roles: Map<number, Role>;
  readonly mixed: MixedColumn[];
  /** Whether a bad cell is an error, since the user has asked for its column alone. */
  readonly isStrict: boolean;
}

/** Where a column turns out to need another role, the scan starts again. `roles` ends up with those that served. */
async function gatherAll(
  table: TableFormat,
  columns: readonly number[],
  { roles, mixed, isStrict }: Findings,
  context: DescribeContext,
): Promise<[readonly Target[], number]> {
  for (;;) {
    const targets = [...roles].flatMap(([column, role]) =>
      columns.includes(column) ? [targetOf(table, column, role)] : [],
    );
    try {
      return [targets, await gather(table, targets, context)];
    } catch (error) {
      if (!isFileError(error)) throw error;
      const culprit = targets.find(({ request }) => table.columns[request.column].name === error.column);
      const found = mixedColumnOf(error);
      if (!culprit || !found) throw error;
      const { column } = culprit.request;
      const role = roles.get(column);
      const isText = role === 'numbers' && wasNeverNumbers(table.columns[column], culprit.sink.count, error);
      if (table.columns[column].isDeclared || (isStrict && !isText)) throw error;
      if (role === 'numbers' && !isText) mixed.push(found);
      if (role === 'text') roles.delete(column);
      else roles.set(column, 'text');
    }
  }
}

/** The sum and the extremes of integers that need more than 63 bits, such as unsigned ids. */
async function totalBigInts(table: TableFormat, column: number): Promise<Pick<Statistics, 'sum' | 'min' | 'max'>> {
  let sum = 0n;
  let [min, max]: (bigint | undefined)[] = [];
  const context = { scheduler: schedulerOf(undefined) };
  for await (const { columns } of table.scan([{ column, kind: 'bigint', missing: 'skip' }], context)) {
    for (const value of columns[0].values as Iterable<bigint>) {
      sum += value;
      if (min === undefined || value < min) min = value;
      if (max === undefined || value > max) max = value;
    }
  }
  return { sum, min, max };
}

/** Reads a column again as integers. It gives `rounded` back if some cell is none. */
async function measureExactly(
  table: TableFormat,
  column: number,
  rounded: Statistics,
  context: DescribeContext,
): Promise<Statistics> {
  const target = numbersOf(column, 'long');
  try {
    if ((rounded.max as number) >= 2 ** 63) return { ...rounded, ...(await totalBigInts(table, column)) };
    await gather(table, [target], context);
  } catch (error) {
    if (isFileError(error) && error instanceof RangeError) return rounded;
    throw error;
  }
  return (await measure(target.sink as ColumnStore)).statistics;
}

/** Without `chosen`, it takes every column that can be summarised. */
export async function describeColumns(
  table: TableFormat,
  chosen: readonly number[] | undefined,
  context: DescribeContext,
): Promise<Report> {
  const names = table.columns.map(({ name }) => name);
  const roles = new Map<number, Role>();
  for (const column of chosen ?? names.keys()) {
    const role = firstRole(table.columns[column], Boolean(chosen));
    if (role) roles.set(column, role);
  }
  if (roles.size === 0) throw fileError(table.label, `no column holds numbers, text or dates. ${listNames(table)}`);
  const findings: Findings = { roles, mixed: [], isStrict: chosen?.length === 1 };
  const columns: ColumnReport[] = [];
  const textColumns: ColumnReport<TextFigures>[] = [];
  const dateColumns: ColumnReport<DateFigures>[] = [];
  const scans = scansOf(table, [...roles.keys()]);
  let rows = 0;
  for (const [done, wanted] of scans.entries()) {
    const onProgress = (activity: string, share: number): void =>
      context.onProgress(activity, (done + share) / scans.length);
    const [targets, count] = await gatherAll(table, wanted, findings, { ...context, onProgress });
    rows = count;
    for (const [index, { request, sink }] of targets.entries()) {
      onProgress('Summarising', index / targets.length);
      const named = <Figures extends { count: number }>(figures: Figures): ColumnReport<Figures> => ({
        name: names[request.column],
        missing: rows - figures.count,
        ...figures,
      });
      if (sink instanceof ColumnStore) {
        const { statistics, mayBeRounded } = await measure(sink);
        columns.push(
          named(mayBeRounded ? await measureExactly(table, request.column, statistics, context) : statistics),
        );
      } else if (request.kind === 'date') dateColumns.push(named(sink.asDates()));
      else textColumns.push(named(sink.asText()));
    }
  }
  const notNumeric = chosen ? [] : names.filter((_, column) => roles.get(column) !== 'numbers');
  const readAs = table.describe?.() || undefined;
  return {
    file: table.label,
    rows,
    readAs,
    columns,
    notNumeric,
    textColumns,
    dateColumns,
    mixedColumns: findings.mixed,
  };
}
