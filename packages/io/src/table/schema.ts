// The columns of a table, from those of its files and of their key=value folders.
import type { DateOrder } from '../cells/dates.ts';
import { tidy } from '../cells/notation.ts';
import { isMarkOf, surveyColumn } from '../cells/survey.ts';
import { fileError, printable, typesOption } from '../scan/faults.ts';
import type { Column, ColumnType, Format } from '../scan/format.ts';
import type { FoundFile } from './paths.ts';

/** One file of a table. */
export interface Part {
  readonly format: Format;
  readonly keys: FoundFile['keys'];
  readonly bytes: number;
}

export interface TableColumn extends Column {
  /** Whether the `types` option gave its type. */
  readonly isDeclared?: boolean;
  /** Set where files disagree on its type. That is an error only for rows that use the column. */
  readonly conflict?: (() => Error) | undefined;
}

/** A column as one file has it. */
interface Witness {
  readonly label: string;
  readonly column: Column;
}

const HOLDS: Record<ColumnType, string> = {
  number: 'numbers',
  bigint: 'bigints',
  string: 'strings',
  date: 'dates',
  boolean: 'booleans',
  other: 'values of another type',
};

/** The order of day and month that some of the columns of dates show, if none shows the other. */
export function agreedOrder(columns: readonly Column[]): DateOrder | undefined {
  const orders = new Set(columns.flatMap(({ type, dateOrder }) => (type === 'date' && dateOrder ? [dateOrder] : [])));
  return orders.size === 1 ? [...orders][0] : undefined;
}

function conflictOf(first: Witness, other: Witness): Error {
  const { name, type } = first.column;
  const remedy = typesOption(name, [type, other.column.type].includes('other') ? 'other' : 'string');
  const problem = `it holds ${HOLDS[other.column.type]}, but ${HOLDS[type]} in ${printable(first.label)}. Give it one type with the types option, such as ${remedy}.`;
  return fileError(other.label, problem, { column: name });
}

function unite(witnesses: readonly Witness[]): TableColumn {
  const voters = witnesses.filter(({ column }) => !column.isEmpty);
  if (voters.length === 0) return witnesses[0].column;
  const columns = voters.map(({ column }) => column);
  const first = voters.find(({ column }) => column.type !== 'other') ?? voters[0];
  const other = voters.find(({ column }) => column.type !== first.column.type);
  return {
    ...first.column,
    isMostlyNumbers: columns.every(({ type, isMostlyNumbers }) => type === 'number' || isMostlyNumbers),
    dateOrder: agreedOrder(columns),
    currency: columns.find(({ currency }) => currency)?.currency,
    unreadableType: columns.find(({ unreadableType }) => unreadableType)?.unreadableType,
    conflict: other && (() => conflictOf(first, other)),
  };
}

function append<Value>(lists: Map<string, Value[]>, name: string, value: Value): void {
  const list = lists.get(name);
  if (list) list.push(value);
  else lists.set(name, [value]);
}

/** The files' columns in the order first seen, and then the folders'. */
export function uniteColumns(parts: readonly Part[], marks: readonly string[] | undefined): TableColumn[] {
  const witnesses = new Map<string, Witness[]>();
  const folders = new Map<string, { readonly label: string; readonly value: string }[]>();
  const isMark = isMarkOf(marks);
  for (const { format, keys } of parts) {
    const { label, columns } = format;
    for (const column of columns) append(witnesses, column.name, { label, column });
    for (const [name, value = ''] of keys) {
      if (!columns.some((column) => column.name === name))
        append(folders, name, { label, value: isMark(value) ? '' : tidy(value) });
    }
  }
  for (const [name, values] of folders) {
    const { label } = values.find(({ value }) => value) ?? values[0];
    append(witnesses, name, { label, column: { name, ...surveyColumn(values.map(({ value }) => value)) } });
  }
  return [...witnesses.values()].map(unite);
}
