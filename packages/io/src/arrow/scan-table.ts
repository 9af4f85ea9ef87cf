// Reads the buffers of a table in memory, by the shape that Flechette and Apache Arrow share.
import { yieldToEventLoop } from '@fanfold/workers/internal';
import { ColumnReader, readColumns } from '../columnar/column-reader.ts';
import { nullSlices } from '../columnar/loops.ts';
import { NO_VALUES, type Slice } from '../columnar/slice.ts';
import { freshArray } from '../scan/allocate.ts';
import { faultError } from '../scan/faults.ts';
import type { Block, Format, Request } from '../scan/format.ts';
import { type ArrowArray, rangeOf } from './arrow-array.ts';
import { type Entries, entriesOf, type Part, partOf } from './dictionaries.ts';
import { Runs } from './run-ends.ts';
import { slicesOf } from './slices.ts';
import { type ArrowField, type ColumnStorage, columnStorageOf } from './types.ts';

/** The most rows that are decoded between two turns of the event loop. */
const BLOCK_ROWS = 2 ** 17;

/** Where two names are given, the first is Flechette's. */
interface Chunk {
  readonly length: number;
  readonly nullCount: number;
  readonly values: ArrayBufferView;
  readonly validity?: Uint8Array;
  readonly nullBitmap?: Uint8Array;
  readonly offsets?: ArrayBufferView;
  readonly valueOffsets?: ArrayBufferView;
  readonly data?: readonly Uint8Array[];
  readonly variadicBuffers?: readonly Uint8Array[];
  /** Apache Arrow slices every buffer but those of bits, which start this far in. */
  readonly offset?: number;
  readonly dictionary?: Vector;
  /** The ends and the values of runs. */
  readonly children?: readonly Chunk[];
}

interface Vector {
  readonly data: readonly Chunk[];
}

function arrayOf(chunk: Chunk, shape: ColumnStorage['values']['shape']): ArrowArray {
  const { length, nullCount, values } = chunk;
  const rest =
    shape === 'offsets'
      ? [chunk.offsets ?? chunk.valueOffsets, values]
      : [values, ...(chunk.data ?? chunk.variadicBuffers ?? [])];
  const buffers = [chunk.validity ?? chunk.nullBitmap, ...rest].map(
    (view) => view && new Uint8Array(view.buffer, view.byteOffset, view.byteLength),
  );
  const bytes = (buffer: number, start?: number, end?: number) =>
    rangeOf(buffers[buffer] ?? new Uint8Array(0), start, end);
  return { length, nullCount, firstBit: chunk.offset ?? 0, bytes };
}

/** Gives the slices of any range of a column's rows. Ranges come in order, but one may come twice. */
function sourceOf({ data }: Vector, storage: ColumnStorage): (start: number, end: number) => Iterable<Slice> {
  const { values, indices, runEnds } = storage;
  const runs = new WeakMap<Chunk, Runs>();
  const parts = new WeakMap<Chunk, Part>();
  const known = new WeakMap<Vector, Entries>();
  function entriesIn(dictionary: Vector): Entries {
    if (!known.has(dictionary)) {
      for (const chunk of dictionary.data) {
        if (!parts.has(chunk)) parts.set(chunk, partOf(arrayOf(chunk, values.shape), values));
      }
      known.set(dictionary, entriesOf(dictionary.data.map((chunk) => parts.get(chunk) as Part)));
    }
    return known.get(dictionary) as Entries;
  }
  let [first, firstRow] = [0, 0];
  return function* (start, end) {
    while (first < data.length && firstRow + data[first].length <= start) firstRow += data[first++].length;
    for (let at = first, row = firstRow; row < end; row += data[at++].length) {
      const chunk = data[at];
      if (!chunk) throw new Error('A column of the Arrow table has fewer rows than the table');
      const [from, to] = [Math.max(0, start - row), Math.min(chunk.length, end - row)];
      if (runEnds) {
        const { children: [ends, inner] = [], offset = 0 } = chunk;
        const made = runs.get(chunk) ?? new Runs(arrayOf(ends, 'fixed'), runEnds, arrayOf(inner, values.shape), values);
        runs.set(chunk, made);
        yield* made.slices(offset + from, offset + to);
        continue;
      }
      const entries = indices && entriesIn(chunk.dictionary ?? { data: [] });
      const array = arrayOf(chunk, (indices ?? values).shape);
      yield* slicesOf(array, storage, entries, from, to);
    }
  };
}

export async function* scanTable(
  format: Format,
  wanted: readonly { readonly field: ArrowField; readonly vector: unknown }[],
  requests: readonly Request[],
  total: number,
): AsyncGenerator<Block, void> {
  const storages = wanted.map(({ field }) => columnStorageOf(field));
  const readers = storages.map((storage, index) => new ColumnReader(storage?.values ?? NO_VALUES, requests[index]));
  const sources = storages.map((storage, index) => storage && sourceOf(wanted[index].vector as Vector, storage));
  for (let start = 0; start < total; start += BLOCK_ROWS) {
    const rows = Math.min(BLOCK_ROWS, total - start);
    const slices = (index: number) => sources[index]?.(start, start + rows) ?? nullSlices(rows);
    const { columns, fault } = readColumns(readers, slices, rows, freshArray);
    yield { rows, columns, progress: (start + rows) / total };
    if (fault) throw faultError(format, fault, 'row', start + 1);
    await yieldToEventLoop();
  }
}
