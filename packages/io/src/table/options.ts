import { badArgument, checkOptions } from '@fanfold/workers/internal';
import type { ColumnType } from '../scan/format.ts';

const TYPES: readonly unknown[] = ['number', 'bigint', 'string', 'date', 'boolean', 'other'] satisfies ColumnType[];

/** What a file cannot always show. Each is inferred unless it is given. */
export interface TableOptions {
  /**
   * The types of some columns in rows. `'other'` leaves a column out.
   * @example await openTable('orders.csv', { types: { id: 'bigint', zip: 'string' } });
   */
  readonly types?: Readonly<Record<string, ColumnType | undefined>> | undefined;
  /** Further values that mark a missing cell, in every column, such as `['?', -999]`. */
  readonly missing?: readonly (string | number)[] | undefined;
  /** Whether the day or the month comes first in a date such as `03/04/2021`. */
  readonly dateOrder?: 'dmy' | 'mdy' | undefined;
  /** The one character between fields. A space also reads columns that are aligned with several. */
  readonly delimiter?: string | undefined;
  /** The decimal mark. The other of the two then separates thousands. */
  readonly decimal?: '.' | ',' | undefined;
  /** A label that `TextDecoder` knows, such as `'shift_jis'`. A byte-order mark overrules it. */
  readonly encoding?: string | undefined;
  /** Whether the first row holds the column names, or the number of the line that does, from 1. */
  readonly header?: boolean | number | undefined;
  /** `true` leaves out the last row, and any notes and totals just above it. `false` reads every row. */
  readonly footer?: boolean | undefined;
  /** Says that every node of a cluster sees the files at the same paths. The nodes then scan them for that cluster's streams. */
  readonly onNodes?: boolean | undefined;
}

interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
}

function isEncoding(label: unknown): boolean {
  try {
    return typeof label === 'string' && Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

export const TABLE_RULES: Record<keyof TableOptions, Rule> = {
  types: {
    expected: "an object that gives columns the types 'number', 'bigint', 'string', 'date', 'boolean' or 'other'",
    accepts: (value) =>
      Object.prototype.toString.call(value) === '[object Object]' &&
      Object.values(value as object).every((type) => type === undefined || TYPES.includes(type)),
  },
  missing: {
    expected: 'an array of strings or numbers',
    accepts: (value) =>
      Array.isArray(value) && value.every((mark) => typeof mark === 'string' || typeof mark === 'number'),
  },
  dateOrder: { expected: "'dmy' or 'mdy'", accepts: (value) => value === 'dmy' || value === 'mdy' },
  delimiter: {
    expected: 'one ASCII character other than a quote or a line end',
    accepts: (value) => typeof value === 'string' && /^(?!["\r\n])\p{ASCII}$/u.test(value),
  },
  decimal: { expected: '"." or ","', accepts: (value) => value === '.' || value === ',' },
  encoding: { expected: 'an encoding such as "utf-16le" or "shift_jis"', accepts: isEncoding },
  header: {
    expected: 'true, false or a line number from 1',
    accepts: (value) => typeof value === 'boolean' || (Number.isSafeInteger(value) && (value as number) > 0),
  },
  footer: { expected: 'true or false', accepts: (value) => typeof value === 'boolean' },
  onNodes: { expected: 'true or false', accepts: (value) => typeof value === 'boolean' },
};

export const marksOf = ({ missing }: TableOptions): string[] | undefined =>
  missing?.length ? missing.map(String) : undefined;

export function checkByRules(op: string, options: object, rules: Record<string, Rule>): void {
  for (const [name, value] of Object.entries(checkOptions(op, options, Object.keys(rules)))) {
    if (value !== undefined && !rules[name].accepts(value)) throw badArgument(op, name, rules[name].expected, value);
  }
}
