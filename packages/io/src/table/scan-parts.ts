import { faultOf } from '../cells/refusal.ts';
import { writerFor } from '../cells/writers.ts';
import { faultError } from '../scan/faults.ts';
import type { Block, Constant, Request, ScanContext } from '../scan/format.ts';
import { agreedOrder, type Part, type TableColumn } from './schema.ts';

/** Files up to this size are scanned several at once. A larger one has parts enough for all the workers. */
const SMALL_FILE_BYTES = 2 ** 23;
/** The fewest bytes that repay the start of workers, and the fewest a file that repay the calls to them. */
const LEAST_TOTAL_BYTES = 2 ** 21;
const LEAST_MEAN_BYTES = 2 ** 16;

/** What one file reads for the table's requests, and what it has to be given. */
function requestsOf(
  { format, keys }: Part,
  columns: readonly TableColumn[],
  requests: readonly Request[],
): [Request[], Constant[]] {
  const places = new Map(format.columns.map(({ name }, place) => [name, place]));
  const fileOrder = agreedOrder(format.columns);
  const own: Request[] = [];
  const constants: Constant[] = [];
  for (const [at, request] of requests.entries()) {
    const { name, dateOrder: columnOrder, currency } = columns[request.column];
    const column = places.get(name);
    const shown = column === undefined ? undefined : (format.columns[column].dateOrder ?? fileOrder);
    const dateOrder = request.dateOrder ?? shown ?? columnOrder;
    if (column !== undefined) {
      own.push({ ...request, column, dateOrder, currency });
      continue;
    }
    const writer = writerFor({ ...request, dateOrder, currency });
    try {
      writer.put(keys.get(name));
    } catch (thrown) {
      throw faultError({ label: format.label, columns }, faultOf(thrown, request.column, 0), 'row', 1);
    }
    constants.push({ at, cell: writer.take() });
  }
  return [own, constants];
}

async function* scanPart(
  part: Part,
  columns: readonly TableColumn[],
  requests: readonly Request[],
  context: ScanContext,
): AsyncGenerator<Block, void> {
  const [own, constants] = requestsOf(part, columns, requests);
  yield* part.format.scan(own, { ...context, constants });
}

/** The blocks of every file in turn. The files after the current one have begun, so no worker waits between files. */
export async function* scanParts(
  parts: readonly Part[],
  columns: readonly TableColumn[],
  requests: readonly Request[],
  context: ScanContext,
): AsyncGenerator<Block, void> {
  const totalBytes = parts.reduce((total, { bytes }) => total + bytes, 0);
  const workers = context.nodes?.workers ?? context.scheduler?.size ?? 0;
  const isOneOfMany =
    workers > 0 &&
    parts.length >= 2 * workers &&
    totalBytes >= Math.max(LEAST_TOTAL_BYTES, LEAST_MEAN_BYTES * parts.length);
  const begun: {
    readonly blocks: AsyncGenerator<Block, void>;
    readonly first: Promise<IteratorResult<Block, void>>;
  }[] = [];
  let bytesDone = 0;
  try {
    for (let current = 0, next = 0; current < parts.length; current++) {
      // A cluster may have more workers than even a large file has parts.
      const mostBytes = (): number => SMALL_FILE_BYTES * (context.nodes ? Math.max(1, workers / begun.length) : 1);
      const mayBegin = (): boolean =>
        begun.length === 0 || (begun.length < workers + 2 && parts[next - 1].bytes <= mostBytes());
      for (; next < parts.length && mayBegin(); next++) {
        const blocks = scanPart(parts[next], columns, requests, { ...context, isOneOfMany });
        const first = blocks.next();
        // A failure waits for its file's turn.
        first.catch(() => {});
        begun.push({ blocks, first });
      }
      const { blocks, first } = begun[0];
      const { bytes } = parts[current];
      for (let step = await first; !step.done; step = await blocks.next()) {
        const { progress } = step.value;
        yield { ...step.value, progress: totalBytes > 0 ? (bytesDone + progress * bytes) / totalBytes : progress };
      }
      bytesDone += bytes;
      begun.shift();
    }
  } finally {
    await Promise.allSettled(begun.map(({ blocks }) => blocks.return()));
  }
}
