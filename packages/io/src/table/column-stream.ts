import type { NumericKind, RemoteDoubleStream, RemoteIntStream, RemoteLongStream } from '@fanfold/streams/internal';
import { farExecutorOf, type Keeper, type ReadContext, type Reader, streamOver } from '@fanfold/streams/internal';
import { isPool, schedulerOf, watchAbort } from '@fanfold/workers/internal';
import { NODE_RANGE_BYTES } from '../nodes/node-scan.ts';
import { batchFrom } from '../scan/decoder.ts';
import type { Format, Request } from '../scan/format.ts';

export interface Streams {
  int: RemoteIntStream;
  long: RemoteLongStream;
  double: RemoteDoubleStream;
}

/** Reads one column's values, or with `fields` the rows of several columns. */
export function readColumns(
  format: Format,
  requests: readonly Request[],
  { options, isParallel }: ReadContext,
  fields?: readonly string[],
): Reader {
  const { executor, signal, partitionSize } = options;
  // The default pool scans for a cluster whose nodes cannot see the files.
  const scheduler = isParallel ? schedulerOf(isPool(executor) ? executor : undefined) : undefined;
  const ending = new AbortController();
  const nodes = isParallel && format.isOnNodes ? farExecutorOf(options)?.openScan() : undefined;
  const end = (): void => {
    ending.abort();
    nodes?.close();
  };
  const unwatch = watchAbort(signal, end);
  let keeper: Keeper | undefined;
  const isForced = partitionSize !== undefined;
  const blocks = format.scan(requests, {
    scheduler,
    signal: ending.signal,
    isForced,
    fields,
    keeper: () => keeper,
    ...(nodes && { nodes, rangeBytes: NODE_RANGE_BYTES }),
  });
  return {
    async read(_wanted, offered) {
      keeper = offered;
      try {
        while (!ending.signal.aborted) {
          const { value: block } = await blocks.next();
          if (!block) break;
          const batch = block.far ?? batchFrom(block, fields);
          if (batch.length > 0) return batch;
        }
      } catch (error) {
        if (!ending.signal.aborted) throw error;
      }
      signal?.throwIfAborted();
      return undefined;
    },
    async close() {
      unwatch();
      end();
      await blocks.return();
    },
  };
}

/** A stream that scans the column anew for each terminal. `size` is given where no cell can be missing. */
export function columnStream<Kind extends NumericKind>(
  format: Format,
  column: number,
  kind: Kind,
  size?: number,
): Streams[Kind] {
  const open = (context: ReadContext): Reader => readColumns(format, [{ column, kind, missing: 'skip' }], context);
  return streamOver({ type: 'external', kind, size, roughSize: format.rows, open }) as unknown as Streams[Kind];
}
