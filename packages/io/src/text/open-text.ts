import { isUtf8 } from 'node:buffer';
import type { DataFile } from '../scan/data-file.ts';
import { fileError } from '../scan/faults.ts';
import type { Format } from '../scan/format.ts';
import { nameColumns } from '../table/column-names.ts';
import { inferCsv } from './csv/layout.ts';
import { describeLayout } from './describe-layout.ts';
import { detectEncoding } from './encoding.ts';
import { refuseForeign } from './foreign-formats.ts';
import { inferJson } from './json/layout.ts';
import type { Layout, TextOptions } from './layout.ts';
import { afterLineEnd, LF, lineEnd, MAX_ROW_BYTES, ROW_TOO_LONG, type Text } from './lines.ts';
import type { Syntax } from './program.ts';
import { scanRanges, type TextFile } from './scan-ranges.ts';
import { readPrefix, type Wrapping } from './text-bytes.ts';

const PREFIX_BYTES = 2 ** 16;
const LONGEST_PREFIX_BYTES = 2 * MAX_ROW_BYTES;
/** The prefix grows until it has this many records, or lines that are neither empty nor comments. */
const LEAST_LINES = 8;
const SAMPLE_BYTES = 1024;
/** A first field such as `#1001` or `#ff0000` is data. */
const COMMENT = /^#(?! ?[\w-]+[,;|\t]|[\w-]+$)/;

function hasLines(text: Text, wanted: number): boolean {
  let lines = 0;
  for (let start = 0; start >= 0 && start < text.length && lines < wanted; ) {
    const end = lineEnd(text, start);
    const opening = text.bytes.toString('latin1', start, Math.min(end, start + 64));
    if (opening && end < text.length && !COMMENT.test(opening)) lines++;
    start = afterLineEnd(text, end);
  }
  return lines >= wanted;
}

function detectSyntax(label: string, prefix: Text, start: number, options: TextOptions): 'csv' | 'lines' | 'array' {
  const head = prefix.bytes.subarray(start, Math.min(prefix.length, start + SAMPLE_BYTES));
  const delimiter = options.delimiter?.charCodeAt(0);
  let controls = 0;
  for (const byte of head) if (byte !== delimiter && (byte < 0x09 || (byte > 0x0d && byte < 0x1a))) controls++;
  if (controls > 1 + head.length / 50) {
    throw fileError(label, 'this is not text, Parquet, Arrow or .npy. Read raw numbers with openBinary(), or --type.');
  }
  if (options.delimiter !== undefined) return 'csv';
  const opening = head.toString('latin1').trimStart();
  if (/^(?:[#/`].*[\r\n]+)*\{\s*["}]/.test(opening)) return 'lines';
  if (/^(?:[#/`].*[\r\n]+)+\[\s*\{\s*"/.test(opening)) {
    throw fileError(label, 'a comment or a code fence stands before the JSON array. Remove it.', { line: 1 });
  }
  const isNamedJson = /\.json(?:l|\.gz)?$/i.test(label);
  return /^\[\s*(?:[[{]|\]?\s*$)/.test(opening) || (opening.startsWith('[') && isNamedJson) ? 'array' : 'csv';
}

/** Reads more of the text until it shows enough rows. */
async function inferLayout(
  file: DataFile,
  wrapping: Wrapping,
  first: Text,
  start: number,
  options: TextOptions,
): Promise<[Layout<Syntax>, Text]> {
  const { label } = file;
  const syntax = detectSyntax(label, first, start, options);
  const wanted = LEAST_LINES + (typeof options.header === 'number' ? options.header : 0);
  for (let prefix = first; ; prefix = await readPrefix(file, wrapping, 4 * prefix.length)) {
    const isAll = prefix.isLast || prefix.length >= LONGEST_PREFIX_BYTES;
    if (syntax !== 'csv') {
      const layout = inferJson(label, prefix, start, syntax === 'array', options.marks);
      if (isAll || layout.rows >= LEAST_LINES) return [layout, prefix];
    } else if (lineEnd(prefix, 0) > MAX_ROW_BYTES) {
      throw fileError(label, ROW_TOO_LONG, { line: 1 });
    } else if (isAll || hasLines(prefix, wanted)) {
      return [inferCsv(label, prefix, start, options), prefix];
    }
  }
}

function textFormat(opened: TextFile, encoding: string, namesHint: string): Format {
  const { file, layout } = opened;
  const { syntax, columns } = layout;
  const format: Format = {
    label: file.label,
    columns,
    namesHint,
    describe: () => describeLayout(layout, encoding),
    scan: (requests, context) => scanRanges(opened, requests, context),
  };
  if (syntax.type === 'csv') return format;
  const withColumns = (names: readonly string[]): Format => {
    const added = names.map((name) => ({ name, type: 'string' as const, isEmpty: true }));
    const wider = {
      ...layout,
      syntax: { ...syntax, keys: [...syntax.keys, ...names] },
      columns: [...columns, ...added],
    };
    return textFormat({ ...opened, layout: wider }, encoding, namesHint);
  };
  return { ...format, withColumns };
}

function namesHintFor({ syntax, start }: Layout<Syntax>, prefix: Text): string {
  if (syntax.type === 'json') return 'They are the keys at the start of the file; name any other in the types option.';
  return isUtf8(prefix.bytes.subarray(0, start))
    ? 'If these are not the names, set the header or delimiter option.'
    : 'The names were read as Windows-1252; if they look wrong, set the encoding option.';
}

/** CSV and its kin, JSON Lines, or a JSON array of records. */
export async function openText(file: DataFile, isGzip: boolean, options: TextOptions): Promise<Format> {
  const { prefixBytes = PREFIX_BYTES } = options;
  let first = await readPrefix(file, { isGzip, transcodeFrom: undefined }, prefixBytes);
  const head = first.bytes.subarray(0, first.length);
  refuseForeign(file.label, head);
  const { transcodeFrom, markBytes } = detectEncoding(file.label, head, options.encoding);
  const wrapping: Wrapping = { isGzip, transcodeFrom };
  if (transcodeFrom) first = await readPrefix(file, wrapping, prefixBytes);
  const [layout, prefix] = await inferLayout(file, wrapping, first, markBytes, options);
  options.onDoubts?.(file.label, layout.doubts ?? []);
  const wholeLines = prefix.bytes.subarray(
    0,
    prefix.bytes.lastIndexOf(LF, prefix.length - (prefix.isLast ? 0 : 1)) + 1,
  );
  const encoding = transcodeFrom?.toUpperCase() ?? (isUtf8(wholeLines) ? 'UTF-8' : 'Windows-1252');
  const opened = { file, wrapping, layout: { ...layout, columns: nameColumns(layout.columns) }, options };
  return textFormat(opened, encoding, namesHintFor(layout, prefix));
}
