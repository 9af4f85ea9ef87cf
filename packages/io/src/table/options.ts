import { badArgument, checkOptions } from '@fanfold/workers/internal';

/** What the start of a text file cannot always show. Each is inferred unless it is given. */
export interface TableOptions {
  /** The one character between fields. */
  readonly delimiter?: string | undefined;
  /** The decimal mark. The other of the two then separates thousands. */
  readonly decimal?: '.' | ',' | undefined;
  /** A label that `TextDecoder` knows, such as `'shift_jis'`. A byte-order mark overrules it. */
  readonly encoding?: string | undefined;
  /** Whether the first row holds the column names, or the number of the line that does, from 1. */
  readonly header?: boolean | number | undefined;
  /** Whether the last row holds totals or a note, and so is left out. */
  readonly footer?: boolean | undefined;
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
};

export function checkByRules(op: string, options: object, rules: Record<string, Rule>): void {
  for (const [name, value] of Object.entries(checkOptions(op, options, Object.keys(rules)))) {
    if (value !== undefined && !rules[name].accepts(value)) throw badArgument(op, name, rules[name].expected, value);
  }
}
