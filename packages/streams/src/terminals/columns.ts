// The terminals that end in columns: `cache` on a stream of objects, and `toColumns`.

import { describeValue } from '@fanfold/workers/internal';
import { BatchBuffer } from '../containers/batch-buffer.ts';
import { encodingOf } from '../containers/encoding.ts';
import { allocate, assertRoom } from '../containers/room.ts';
import { RowSplitter } from '../containers/row-splitter.ts';
import { RowStore } from '../containers/row-store.ts';
import { type Batch, type Cells, plainValues } from '../core/batch.ts';
import { type Column, valueAt } from '../core/column.ts';
import { type Flow, GO, type Steps } from '../core/fiber.ts';
import { elementsOf } from '../core/rows.ts';
import { gatherObjects } from './gather-objects.ts';
import { type Accumulator, defineTerminal, type TerminalArgs } from './terminal.ts';

/** Objects are taken apart this many at a time. */
const SPLIT_ROWS = 4096;

/** Hands all its elements on as columns, whether they come so or as objects. */
export function splitting(splitter: RowSplitter, add: (batch: Batch) => void) {
  const flush = (): void => {
    if (splitter.length > 0) add(splitter.take());
  };
  const accept = (element: unknown): Flow => {
    splitter.add(element);
    if (splitter.length >= SPLIT_ROWS) flush();
    return GO;
  };
  const acceptRows = (batch: Batch): Flow => {
    if (batch.length === 0) return GO;
    const values = plainValues(batch);
    if (Array.isArray(values) || (!batch.fields && batch.columns[0].isDate)) {
      for (const element of elementsOf(batch)) accept(element);
      return GO;
    }
    splitter.expectRows(batch.fields !== undefined);
    flush();
    add(batch);
    return GO;
  };
  const merge = (batches: readonly Batch[]): Flow => batches.reduce((_, batch) => acceptRows(batch), GO);
  return { accept, acceptRows, merge, flush };
}

interface CacheArgs extends TerminalArgs {
  /** Whether the rows come from groups, whose few dictionaries have next to no entries in common. */
  readonly areGroups: boolean;
}

/** Its result is the elements as batches in shared memory. */
export const cacheObjects = defineTerminal('cache', ({ op, kind, areGroups }: CacheArgs) => ({
  keepsAll: true,
  split: () => gatherObjects({ op, kind }),
  start(): Accumulator<Batch[]> {
    const store = new RowStore(op);
    const { flush, ...inlets } = splitting(new RowSplitter(op, false), (batch) => store.add(batch, areGroups));
    return {
      ...inlets,
      expect: (count) => store.expect(count),
      finish() {
        flush();
        return store.finish();
      },
    };
  },
}));

type Part = readonly [column: Column | undefined, length: number];

function isAll(type: 'number' | 'bigint', [column, length]: Part): boolean {
  if (!column || column.validity?.subarray(0, length).includes(0)) return false;
  const encoding = encodingOf(column);
  if (encoding && encoding !== 'coded')
    return type === 'bigint' ? encoding === type : encoding === 'int' || encoding === 'double';
  for (let row = 0; row < length; row++) {
    const cell = valueAt(column, row);
    if (typeof cell !== type || (typeof cell === 'bigint' && BigInt.asIntN(64, cell) !== cell)) return false;
  }
  return true;
}

function* joined(op: string, parts: readonly Part[]): Steps<Cells> {
  const total = parts.reduce((sum, [, length]) => sum + length, 0);
  const type = (['number', 'bigint'] as const).find((one) => parts.every((part) => isAll(one, part)));
  if (!type) assertRoom(op, 'object', total);
  const cells: unknown[] = type
    ? (allocate(op, type === 'number' ? 'double' : 'long', total) as never)
    : new Array(total);
  let first = 0;
  for (const [column, length] of parts) {
    if (type && column && !column.dictionary && ArrayBuffer.isView(column.values)) {
      (cells as unknown as Float64Array).set(column.values.subarray(0, length) as Float64Array, first);
    } else {
      for (let row = 0; row < length; row++) cells[first + row] = column && valueAt(column, row);
    }
    first += length;
    yield;
  }
  return cells;
}

interface ToColumnsArgs extends TerminalArgs {
  /** The fields that the result has even if there are no rows. */
  readonly fields: readonly string[];
}

export const toColumns = defineTerminal('toColumns', ({ op, kind, fields }: ToColumnsArgs) => ({
  keepsAll: true,
  split: () => gatherObjects({ op, kind }),
  start(): Accumulator<Record<string, Cells>> {
    const batches: Batch[] = [];
    const buffer = new BatchBuffer(op);
    const { flush, ...inlets } = splitting(new RowSplitter(op, true), (batch) => {
      if (!batch.fields) {
        throw new TypeError(
          `${op} takes plain objects, but got ${describeValue(valueAt(batch.columns[0], 0))}. Use toArray().`,
        );
      }
      buffer.pushRows(batch);
      batches.push(...buffer.take());
    });
    const columns: [string, Cells][] = [];
    return {
      ...inlets,
      *conclude() {
        flush();
        for (const name of batches.length > 0 ? new Set(batches.flatMap((batch) => batch.fields ?? [])) : fields) {
          const parts = batches.map((batch): Part => [batch.columns[batch.fields?.indexOf(name) ?? -1], batch.length]);
          columns.push([name, parts.length > 0 ? yield* joined(op, parts) : []]);
        }
      },
      finish: () => Object.fromEntries(columns),
    };
  },
}));
