// Runs one morsel of a query on a worker, wherever its elements come from.
import {
  type Cells,
  compacted,
  mapArrays,
  sliceBatch,
  type WireArray,
  type WireBatch,
  type WireReply,
} from '@fanfold/streams/internal';
import { type TypedArray, toWire } from '@fanfold/workers/internal';
import type { Fold, Result } from '../messages/messages.ts';
import { attached, detached, withParcels } from '../messages/parcels.ts';
import type { PartitionCache } from './partition-cache.ts';
import type { ScannedPartitions } from './scanned-partitions.ts';
import type { QuerySession } from './sessions.ts';

export interface Holdings {
  readonly cache: PartitionCache;
  readonly scans: ScannedPartitions;
}

async function batchFor(
  { elements, length }: Fold,
  { tally }: QuerySession,
  cache: PartitionCache,
): Promise<WireBatch> {
  if (!('partition' in elements)) {
    const { batch } = elements as { batch: WireBatch };
    return mapArrays(batch, (array) => ('objects' in array ? { objects: attached(array.objects) } : array));
  }
  const { partition, offset } = elements;
  const columns = await cache.get(partition, (count) => {
    tally.fetched += count;
  });
  const morsel = sliceBatch({ length: partition.length, columns, fields: partition.fields }, offset, offset + length);
  // A short morsel of a long dictionary gets its own, in an array that is not shared.
  const own = morsel.columns.map(compacted);
  const shared = new Set<Cells | undefined>(morsel.columns.flatMap(({ values, validity }) => [values, validity]));
  return mapArrays<Cells, WireArray>({ ...morsel, columns: own }, (cells) =>
    shared.has(cells) ? { shared: toWire(cells as TypedArray) } : { copied: cells as TypedArray },
  );
}

export async function fold(assignment: Fold, session: QuerySession, { cache, scans }: Holdings): Promise<Result> {
  const { elements, length, origin } = assignment;
  const workers = session.workers as NonNullable<QuerySession['workers']>;
  const request = { start: 0, end: length, origin, claims: undefined };
  const doneIn = (reply: WireReply): number => reply.leftover?.start ?? length;
  let startedAt = 0;
  let reply: WireReply;
  if ('scan' in elements) {
    const batch = { start: elements.offset, end: elements.offset + length };
    reply = await scans.use<WireReply>(elements.scan, session, async (held) => {
      startedAt = performance.now();
      const answer = await workers.callBeside(held, { ...request, batch });
      return answer && [answer, doneIn(answer)];
    });
  } else {
    const batch = await batchFor(assignment, session, cache);
    startedAt = performance.now();
    reply = await workers.call({ ...request, batch });
  }
  session.tally.jobs++;
  session.tally.elements += doneIn(reply);
  return { reply: withParcels(reply, detached), ms: performance.now() - startedAt };
}
