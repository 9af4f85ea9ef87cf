import { BINARY_TYPES, type BinaryType, quote, TABLE_RULES, type TableOptions } from '@fanfold/io/internal';
import { parseArguments, UsageError } from '../arguments.ts';

export const usage = `Usage: fanfold stats FILE... [options]

Summarises each column. For numbers: the count, missing cells, sum, extremes, mean, deviation, quartiles and a histogram.
For text: the distinct and the most frequent values. For dates: the first and the last.

FILE is CSV, TSV, JSON Lines or a JSON array (each also gzipped), Parquet, Arrow or .npy, or a folder or a glob of them.
Several files are one table. "-" is standard input.

Options:
  -c, --column NAME  only this column; may be repeated
  --by NAME          a line for each value of this column; may be repeated
  --json             print JSON, with every digit
  --type TYPE        read raw little-endian numbers: int8 to int64, uint8 to uint64, float32 or float64
  --types NAME=TYPE  read a column as number, bigint, string, date or boolean; may be repeated
  --missing TEXT     a further mark of a missing cell; may be repeated

These are inferred from a text file unless they are given:
  --date-order ORDER dmy or mdy, for dates such as 03/04/2021
  --delimiter CHAR   the character between fields, "tab" or "space"
  --decimal MARK     "." or ","
  --encoding NAME    such as shift_jis
  --header VALUE     true, false, or the number of the line that holds the names
  --footer VALUE     true leaves out the last row, and notes and totals just above it; false reads them

The exit code is 0 on success, 1 if the file cannot be read, and 2 if the command line is wrong.`;

export interface StatsArguments {
  readonly paths: readonly string[];
  readonly keys: readonly string[] | undefined;
  readonly names: readonly string[] | undefined;
  readonly isJson: boolean;
  readonly type: BinaryType | undefined;
  readonly tableOptions: TableOptions;
}

function literalOf(text: string | undefined): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  return text && /^\d+$/.test(text) ? Number(text) : text;
}

function parseType(pair: string): [name: string, type: string] {
  const [, name, type] = /^(.+)=([^=]*)$/s.exec(pair) ?? [];
  if (name && TABLE_RULES.types.accepts({ column: type })) return [name, type];
  throw new UsageError(
    `--types must be a name, "=" and number, bigint, string, date, boolean or other, not ${quote(pair)}`,
  );
}

/** Rewrites the advice of a file's error for the command line, where an option is spelled otherwise there. */
export function withFlags(message: string): string {
  return message
    .replace(/types: \{ (.+?): '(\w+)' \}/g, '--types $1=$2')
    .replace('dateOrder option', '--date-order option');
}

export function parseStatsArguments(args: string[]): StatsArguments {
  const { values, positionals } = parseArguments({
    args,
    allowPositionals: true,
    options: {
      column: { type: 'string', short: 'c', multiple: true },
      by: { type: 'string', multiple: true },
      types: { type: 'string', multiple: true },
      missing: { type: 'string', multiple: true },
      'date-order': { type: 'string' },
      json: { type: 'boolean' },
      type: { type: 'string' },
      delimiter: { type: 'string' },
      decimal: { type: 'string' },
      encoding: { type: 'string' },
      header: { type: 'string' },
      footer: { type: 'string' },
    },
  });
  if (positionals.length === 0) throw new UsageError('stats takes one file or more, or "-" for standard input');
  const { column, by, types, missing, json = false, type, delimiter, decimal, encoding, header, footer } = values;
  if (type !== undefined && !Object.hasOwn(BINARY_TYPES, type)) {
    throw new UsageError(`--type must be one of ${Object.keys(BINARY_TYPES).join(', ')}, not ${quote(type)}`);
  }
  const given = {
    delimiter: delimiter?.replace(/^(?:tab|\\t)$/, '\t').replace(/^space$/, ' '),
    decimal,
    dateOrder: values['date-order'],
    encoding,
    header: literalOf(header),
    footer: literalOf(footer),
  };
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const flag = name === 'dateOrder' ? '--date-order' : `--${name}`;
    if (type) throw new UsageError(`${flag} is for text, and --type for raw numbers; give only one`);
    const { accepts, expected } = TABLE_RULES[name as keyof TableOptions];
    if (!accepts(value)) throw new UsageError(`${flag} must be ${expected}, not ${quote(String(value))}`);
  }
  const tableOptions = { ...given, missing, types: types && Object.fromEntries(types.map(parseType)) } as TableOptions;
  return { paths: positionals, names: column, keys: by, isJson: json, type: type as BinaryType, tableOptions };
}
