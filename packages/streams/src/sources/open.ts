import { type Batch, type Cells, rangeBatch } from '../core/batch.ts';
import type { Source } from '../core/pipeline.ts';
import type { ReadContext, Reader } from '../core/reader.ts';
import { fieldNames } from '../core/schema.ts';
import { AsyncReader } from './async-reader.ts';
import { readGenerate, readIterable, readIterate } from './one-by-one.ts';

const LONGEST_RANGE = 2n ** 52n;

/** Follows the array's length, as `for...of` does, since a lambda may add to it. */
class LiveBatch implements Batch {
  readonly columns: Batch['columns'];

  constructor(values: Cells) {
    this.columns = [{ values }];
  }

  get length(): number {
    return this.columns[0].values.length;
  }
}

function readBatches(batches: readonly Batch[]): Reader {
  let next = 0;
  return { read: () => batches[next++], close() {} };
}

function readVastRange(start: bigint, end: bigint): Reader {
  let next = start;
  return {
    read() {
      const first = next;
      next = end - first > LONGEST_RANGE ? first + LONGEST_RANGE : end;
      return first < end ? rangeBatch(first, Number(next - first)) : undefined;
    },
    close() {},
  };
}

export function openSource(source: Exclude<Source, { type: 'concat' }>, context: ReadContext): Reader {
  switch (source.type) {
    case 'array':
      return readBatches([new LiveBatch(source.values)]);
    case 'batches':
      return readBatches(source.batches);
    case 'vastRange':
      return readVastRange(source.first, source.end);
    case 'iterable':
      return readIterable(source.kind, source.iterable);
    case 'asyncIterable':
      return new AsyncReader(source.iterable, source.kind);
    case 'iterate':
      return readIterate(source);
    case 'generate':
      return readGenerate(source.kind, source.supplier);
    case 'external':
      return source.open(context, fieldNames(source.schema ?? []));
  }
}
