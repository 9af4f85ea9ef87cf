import type { TypedArray } from '@fanfold/workers/internal';
import { FORMAT } from '../redis/keys.ts';
import type { NumbersManifest } from './catalog.ts';
import { ARRAYS, checksumOf, type DatasetType } from './column-bytes.ts';
import { columnKey } from './partition.ts';
import type { Staged } from './staging.ts';

/** A kernel takes about as long on this many bytes as a job's round trip through Redis takes. */
const PARTITION_BYTES = 2 ** 24;

export const numbersInPartition = (type: DatasetType): number => PARTITION_BYTES / ARRAYS[type].BYTES_PER_ELEMENT;

/** Each partition is given in the same buffer, which is filled again once the consumer asks for the next. */
async function* partitionsOf(batches: AsyncIterable<TypedArray>, type: DatasetType, size: number) {
  const buffer = new ARRAYS[type](size);
  let filled = 0;
  for await (const batch of batches) {
    for (let at = 0; at < batch.length; ) {
      const part = batch.subarray(at, at + size - filled);
      buffer.set(part as never, filled);
      at += part.length;
      filled = (filled + part.length) % size;
      if (filled === 0) yield buffer;
    }
  }
  if (filled > 0) yield buffer.subarray(0, filled);
}

export async function writeNumbers(
  { version, write }: Staged,
  batches: AsyncIterable<TypedArray>,
  type: DatasetType,
  partitionSize = numbersInPartition(type),
): Promise<NumbersManifest> {
  const checksums: string[] = [];
  let length = 0;
  for await (const partition of partitionsOf(batches, type, partitionSize)) {
    const bytes = Buffer.from(partition.buffer, 0, partition.byteLength);
    await write(columnKey(checksums.length), bytes, `partition ${checksums.length}`);
    checksums.push(checksumOf(bytes));
    length += partition.length;
  }
  return { format: FORMAT, version, type, length, partitionSize, checksums };
}
