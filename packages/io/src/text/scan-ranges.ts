// A line end may lie inside a quoted field, so a range cannot know where its first row starts. Each range guesses,
// and its result is used only if the range before ended exactly there. Otherwise it is scanned again from that place.

import { inOrder } from '@fanfold/workers/internal';
import { NodeScan, textOnNodes } from '../nodes/node-scan.ts';
import type { DataFile } from '../scan/data-file.ts';
import { type Fault, faultError } from '../scan/faults.ts';
import type { Block, Request, ScanContext } from '../scan/format.ts';
import { PartitionScan } from '../scan/partitions.ts';
import { judgeTail } from './csv/judge-tail.ts';
import type { Row } from './csv/sample.ts';
import type { Ending, Layout, TextOptions } from './layout.ts';
import { MAX_ROW_BYTES } from './lines.ts';
import entry, { type Syntax } from './program.ts';
import source from './program.ts?embedded';
import { isWrapped, textBytesOf, type Wrapping } from './text-bytes.ts';
import type { TextRange } from './text-range.ts';

const RANGE_BYTES = 2 ** 20;
/** Starting workers takes about as long as scanning this many ranges. */
const RANGES_WORTH_A_START = 4;

function* counting(): Generator<number> {
  for (let index = 0; ; index++) yield index;
}

/** A file of text that has been opened. */
export interface TextFile {
  readonly file: DataFile;
  readonly wrapping: Wrapping;
  readonly layout: Layout<Syntax>;
  readonly options: TextOptions;
}

/** Judges the rows that a scan has stopped at, once for all the scans of the file. */
async function settleEnding(opened: TextFile, tail: readonly Row[], { scheduler, signal }: ScanContext): Promise<void> {
  const { file, layout, options } = opened;
  if (layout.syntax.type !== 'csv' || layout.ending) return;
  const above = { ...opened, layout: { ...layout, ending: { end: tail[0].start } } };
  const ending = await judgeTail(tail, layout.syntax.footer, layout.columns, options.marks, (requests) =>
    scanRanges(above, requests, { scheduler, signal }),
  );
  layout.ending = ending;
  if (ending.doubt) options.onDoubts?.(file.label, [ending.doubt]);
}

const moved = (row: Row, bytes: number, lines: number): Row => ({
  ...row,
  start: row.start + bytes,
  end: row.end + bytes,
  line: row.line + lines,
  nextLine: row.nextLine + lines,
});

/** The part of a range that lies before the end of the data. */
function cutAt(range: TextRange, { end = Infinity }: Ending = {}): TextRange {
  return range.start + range.length < end ? range : { ...range, length: Math.max(0, end - range.start), isLast: true };
}

export async function* scanRanges(
  opened: TextFile,
  requests: readonly Request[],
  context: ScanContext,
): AsyncGenerator<Block, void> {
  const { file, wrapping, layout } = opened;
  const { rangeBytes = RANGE_BYTES, scheduler } = context;
  const overlap = Math.ceil(rangeBytes / 64);
  const handle = file.open();
  const { nodes } = context;
  const text = nodes && isWrapped(wrapping) ? textOnNodes(handle) : textBytesOf(file, handle, wrapping);
  const isSmall = file.size <= rangeBytes * (scheduler?.isWarm ? 1 : RANGES_WORTH_A_START);
  const count = isWrapped(wrapping) ? undefined : file.size / rangeBytes;
  const program = { name: 'text', source, entry };
  const plan = { file, program, setup: { syntax: layout.syntax }, requests, isSmall, count };
  const scan = nodes ? new NodeScan(plan, nodes, context, wrapping) : new PartitionScan(plan, handle.fd, context);

  async function read(range: TextRange, stop: number, startsAtRow: boolean) {
    const { ending } = layout;
    const task = { range: cutAt(range, ending), stop, startsAtRow, mayHaveFooter: !ending };
    const result = await scan.read(task, range.buffer && [range.buffer]);
    if (result.buffer) text.recycle(result.buffer);
    return { ...result, rangeStart: range.start };
  }

  /** A JSON array may lie on one line, so its errors count its records too. */
  function errorAt(fault: Fault, line: number, row: number): Error {
    const { syntax, columns } = layout;
    const place = syntax.type === 'json' && syntax.isArray ? { row } : {};
    return faultError({ label: file.label, columns }, fault, 'line', line, place);
  }

  const startOf = (index: number): number => layout.start + index * rangeBytes;
  async function guess(index: number) {
    // A range looks one byte back, to see a line end just before it.
    const range = await text.range(startOf(index) - Math.sign(index), startOf(index + 1) + overlap);
    return index > 0 && range.length === 0 ? undefined : read(range, startOf(index + 1), index === 0);
  }

  let { start: position, line } = layout;
  let row = 1;
  try {
    for await (const [index, guessed] of inOrder(counting(), scan.depth, guess)) {
      const stop = startOf(index + 1);
      let result = guessed?.start === position && position < stop ? guessed : undefined;
      if (!result) guessed?.far?.part.held?.release();
      for (let reach = overlap; position < stop; reach = Math.min(8 * reach, 2 * MAX_ROW_BYTES), result = undefined) {
        result ??= await read(await text.range(position, stop + reach), stop, true);
        position = result.end;
        const progress = text.advance(Math.min(position, stop - 1));
        yield { rows: result.rows, columns: result.columns, far: result.far, progress };
        row += result.rows;
        if (result.fault) throw errorAt(result.fault, line, row);
        line += result.lines;
        const { tail, rangeStart } = result;
        if (tail) {
          const placed = tail.map((found) => moved(found, rangeStart, line - tail[0].line));
          await settleEnding(opened, placed, context);
        }
        const { end, fault } = layout.ending ?? {};
        if (!result.isFinal && position !== end) continue;
        if (fault) throw errorAt(fault, 0, row);
        return;
      }
    }
  } finally {
    await scan.close();
    await text.close();
  }
}
