// Cuts a stream of objects into partitions of columns, as `cache()` would hold them, for a store outside this process.

import { isTypedArray } from '@fanfold/workers/internal';
import { RowSplitter } from '../containers/row-splitter.ts';
import { RowStore } from '../containers/row-store.ts';
import { type Batch, sliceBatch } from '../core/batch.ts';
import { type Fiber, type Flow, GO, type Steps } from '../core/fiber.ts';
import type { Pipeline } from '../core/pipeline.ts';
import { splitting } from '../terminals/columns.ts';
import { gatherObjects } from '../terminals/gather-objects.ts';
import type { Accumulator, Terminal } from '../terminals/terminal.ts';
import { foreseenFields } from './caching.ts';
import { Run } from './caller/run.ts';
import { evaluate, resolved } from './query.ts';

export interface PartitionWriter {
  /** The name of the method that the user called. */
  readonly op: string;
  /** How many rows to put in the partition that starts with these. */
  lengthFor(batch: Batch): number;
  /** The stream waits for it. A partition has only the fields that its own rows had. */
  write(partition: Batch): Promise<void>;
}

/** A typed array stands for its numbers, as it does where a numeric stream reads a stream of objects. */
class BlockSplitter extends RowSplitter {
  override add(element: unknown): void {
    if (!isTypedArray(element)) super.add(element);
    else for (const value of element) super.add(value);
  }
}

function partitioning(writer: PartitionWriter, fiber: Fiber): Accumulator {
  const full: Batch[] = [];
  let store: RowStore | undefined;
  let room = 0;
  const closePartition = (): void => {
    full.push(...(store?.finish() ?? []));
    store = undefined;
  };
  const { flush, accept, acceptRows, merge } = splitting(new BlockSplitter(writer.op, false), (batch) => {
    for (let start = 0; start < batch.length; ) {
      if (!store) {
        store = new RowStore(writer.op);
        room = writer.lengthFor(batch);
        store.expect(room);
      }
      const count = Math.min(room, batch.length - start);
      store.add(sliceBatch(batch, start, start + count));
      start += count;
      room -= count;
      if (room === 0) closePartition();
    }
  });
  function* writeFull(): Steps<Flow> {
    for (const partition of full.splice(0)) yield writer.write(partition);
    return GO;
  }
  const writing =
    <Input>(inlet: (input: Input) => Flow) =>
    (input: Input): Flow => {
      inlet(input);
      return full.length > 0 ? fiber.begin(writeFull()) : GO;
    };
  return {
    accept: writing(accept),
    acceptRows: writing(acceptRows),
    merge: writing(merge),
    *conclude() {
      flush();
      closePartition();
      yield* writeFull();
    },
    finish: () => undefined,
  };
}

/** Runs the pipeline. Resolves to the fields that its rows would have, where those are known even if it has none. */
export function partitionedBy(pipeline: Pipeline, writer: PartitionWriter): Promise<readonly string[] | undefined> {
  const args = { op: writer.op, kind: 'object' } as const;
  const terminal: Terminal = {
    name: 'partitions',
    args,
    keepsAll: true,
    split: () => gatherObjects(args),
    start: (fiber) => partitioning(writer, fiber),
  };
  const run = new Run(pipeline.options, pipeline.isParallel);
  function* steps(): Steps<readonly string[] | undefined> {
    const stageChain = yield* resolved(pipeline, run);
    yield* evaluate(stageChain, terminal, run);
    return foreseenFields(stageChain);
  }
  return run.drive(steps());
}
