import { BINARY_TYPES, type BinaryType, quote, TABLE_RULES, type TableOptions } from '@fanfold/io/internal';
import { parseArguments, UsageError } from '../arguments.ts';

export const usage = `Usage: fanfold stats FILE [options]

Prints the count, missing cells, sum, extremes, mean, deviation, quartiles and a histogram of each numeric column.
FILE is CSV, TSV or JSON Lines (each also gzipped), Parquet, Arrow or .npy. "-" is standard input.

Options:
  -c, --column NAME  only this column; may be repeated
  --json             print JSON, with every digit
  --type TYPE        read raw little-endian numbers: int8 to int64, uint8 to uint64, float32 or float64

These are inferred from a text file unless they are given:
  --delimiter CHAR   the character between fields, or "tab"
  --decimal MARK     "." or ","
  --encoding NAME    such as shift_jis
  --header VALUE     true, false, or the number of the line that holds the names
  --footer VALUE     true leaves out the last row, such as a total; false reads it

The exit code is 0 on success, 1 if the file cannot be read, and 2 if the command line is wrong.`;

export interface StatsArguments {
  readonly path: string;
  readonly names: readonly string[] | undefined;
  readonly isJson: boolean;
  readonly type: BinaryType | undefined;
  readonly tableOptions: TableOptions;
}

function literalOf(text: string | undefined): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  return text && /^\d+$/.test(text) ? Number(text) : text;
}

export function parseStatsArguments(args: string[]): StatsArguments {
  const { values, positionals } = parseArguments({
    args,
    allowPositionals: true,
    options: {
      column: { type: 'string', short: 'c', multiple: true },
      json: { type: 'boolean' },
      type: { type: 'string' },
      delimiter: { type: 'string' },
      decimal: { type: 'string' },
      encoding: { type: 'string' },
      header: { type: 'string' },
      footer: { type: 'string' },
    },
  });
  if (positionals.length !== 1) throw new UsageError('stats takes one file, or "-" for standard input');
  const { column, json = false, type, delimiter, decimal, encoding, header, footer } = values;
  if (type !== undefined && !Object.hasOwn(BINARY_TYPES, type)) {
    throw new UsageError(`--type must be one of ${Object.keys(BINARY_TYPES).join(', ')}, not ${quote(type)}`);
  }
  const given = {
    delimiter: delimiter?.replace(/^(?:tab|\\t)$/, '\t'),
    decimal,
    encoding,
    header: literalOf(header),
    footer: literalOf(footer),
  };
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (type) throw new UsageError(`--${name} is for text, and --type for raw numbers; give only one`);
    const { accepts, expected } = TABLE_RULES[name as keyof TableOptions];
    if (!accepts(value)) throw new UsageError(`--${name} must be ${expected}, not ${quote(String(value))}`);
  }
  const [path] = positionals;
  return { path, names: column, isJson: json, type: type as BinaryType, tableOptions: given as TableOptions };
}
