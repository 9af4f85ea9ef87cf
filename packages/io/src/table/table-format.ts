// A table is one or more files under one list of columns, with its options applied. It scans as a single file does.
import { inOrder, warn } from '@fanfold/workers/internal';
import { notationOf } from '../cells/notation.ts';
import { DataFile } from '../scan/data-file.ts';
import { fileError, printable } from '../scan/faults.ts';
import type { Doubt, Format } from '../scan/format.ts';
import { coalesce } from './coalesce.ts';
import { matchColumn } from './column-names.ts';
import { openFormat } from './open-format.ts';
import { marksOf, type TableOptions } from './options.ts';
import type { FoundFile } from './paths.ts';
import { scanParts } from './scan-parts.ts';
import { type Part, type TableColumn, uniteColumns } from './schema.ts';

/** Inference is much slower than a scan, so the text files after this many have a short prefix. */
const FULLY_SURVEYED_FILES = 16;
const SHORT_PREFIX_BYTES = 2 ** 12;
const OPENED_AT_ONCE = 8;
const MOST_DESCRIBED = 4;

export interface TableFormat extends Format {
  readonly columns: readonly TableColumn[];
}

/** Gives each file of JSON the columns that its prefix lacks, since a later record may have them. */
function widened(parts: readonly Part[], declared: readonly string[]): Part[] {
  const known = new Set(parts.flatMap(({ format }) => format.columns.map(({ name }) => name)));
  const folded = new Set([...known].map((name) => name.toLowerCase()));
  const names = [...known, ...declared.filter((name) => !folded.has(name.toLowerCase()))];
  return parts.map((part) => {
    const { format, keys } = part;
    if (!format.withColumns) return part;
    const own = new Set(format.columns.map(({ name }) => name));
    return { ...part, format: format.withColumns(names.filter((name) => !own.has(name) && !keys.has(name))) };
  });
}

/** Each way in which files of text are read, with the first file that is read so. Empty if there are none. */
function describeParts(parts: readonly Part[]): string {
  const ways = new Map<string, string[]>();
  for (const { format } of parts) {
    const way = format.describe?.();
    if (way) (ways.get(way) ?? (ways.set(way, []).get(way) as string[])).push(format.label);
  }
  const named = ([way, [first, ...others]]: [string, string[]]): string =>
    parts.length === 1 ? way : `${way} (${printable(first)}${others.length > 0 ? ` and ${others.length} more` : ''})`;
  const more = ways.size > MOST_DESCRIBED ? [`${ways.size - MOST_DESCRIBED} other ways`] : [];
  return [...[...ways].slice(0, MOST_DESCRIBED).map(named), ...more].join('; and as ');
}

export function tableFormat(label: string, files: readonly Part[], options: TableOptions): TableFormat {
  const { types = {}, decimal, dateOrder } = options;
  const declared = Object.entries(types).flatMap(([name, type]) => (type ? [{ name, type }] : []));
  const marks = marksOf(options);
  const parts = widened(
    files,
    declared.map(({ name }) => name),
  );
  const columns = uniteColumns(parts, marks);
  const notation = decimal && notationOf(decimal);
  const counts = parts.map(({ format }) => format.rows);
  const table: TableFormat = {
    label,
    columns,
    rows: counts.includes(undefined) ? undefined : (counts as number[]).reduce((total, rows) => total + rows, 0),
    isOnNodes: options.onNodes,
    namesHint: parts[0].format.namesHint,
    isColumnar: parts.every(({ format }) => format.isColumnar),
    describe: () => describeParts(parts),
    scan(requests, context) {
      const blocks = scanParts(
        parts,
        columns,
        requests.map((request) => ({ notation, marks, dateOrder, ...request })),
        context,
      );
      return parts.length > 1 ? coalesce(blocks, context.fields !== undefined) : blocks;
    },
  };
  for (const { name, type } of declared) {
    const index = matchColumn(table, name);
    columns[index] = { ...columns[index], type, isDeclared: true, conflict: undefined };
    for (const { format } of type === 'other' ? [] : parts) {
      const own = format.columns.find((column) => column.name === columns[index].name);
      if (own?.type !== 'other' || !own.unreadableType || own.isEmpty) continue;
      const problem = `its type is ${printable(own.unreadableType)}, which the types option cannot make a ${type}.`;
      throw fileError(format.label, problem, { column: own.name });
    }
  }
  return table;
}

/** A table of one source, which lies in no key=value folder. */
export function singleTable(format: Format, options: TableOptions): TableFormat {
  return tableFormat(format.label, [{ format, keys: new Map(), bytes: 0 }], options);
}

/** Raises one warning for the doubts of a file, other than any that an earlier file of the table has raised. */
function warnOnce(): (label: string, doubts: readonly Doubt[]) => void {
  const named = new Set<string>();
  return (label, doubts) => {
    const fresh = doubts.filter(({ option }) => !named.has(option));
    for (const { option } of fresh) named.add(option);
    const messages = fresh.map(({ problem, line }) => fileError(label, problem, line ? { line } : {}).message);
    if (messages.length > 0) warn(messages.join(' '), 'FANFOLD_AMBIGUOUS');
  };
}

/** `label` is what errors call the whole. */
export async function openFiles(
  label: string,
  found: readonly FoundFile[],
  options: TableOptions,
): Promise<TableFormat> {
  const all = found.map(({ path, label, keys }) => ({ file: new DataFile(path, label), keys }));
  // Writers leave an empty file for a part that had no rows.
  const filled = all.filter(({ file }) => file.size > 0);
  const marks = marksOf(options);
  const onDoubts = warnOnce();
  const parts: Part[] = [];
  const opening = inOrder((filled.length > 0 ? filled : all).entries(), OPENED_AT_ONCE, ([index, { file }]) =>
    openFormat(file, {
      ...options,
      marks,
      onDoubts,
      prefixBytes: index < FULLY_SURVEYED_FILES ? undefined : SHORT_PREFIX_BYTES,
    }),
  );
  for await (const [[, { file, keys }], format] of opening) parts.push({ format, keys, bytes: file.size });
  return tableFormat(label, parts, options);
}
