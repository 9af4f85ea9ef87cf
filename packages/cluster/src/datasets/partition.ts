import { createHash } from 'node:crypto';
import type { TypedArray } from '@fanfold/workers/internal';
import { ClusterError } from '../errors.ts';
import type { Connection } from '../redis/connection.ts';

export const ARRAYS = { int32: Int32Array, int64: BigInt64Array, float64: Float64Array } as const;

export type DatasetType = keyof typeof ARRAYS;

/** One partition of one version of a dataset, which never changes. */
export interface Partition {
  readonly dataset: string;
  readonly version: string;
  readonly index: number;
  readonly type: DatasetType;
  readonly length: number;
  readonly checksum: string;
}

export const checksumOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('base64');

export function damaged(dataset: string, fault: string): ClusterError {
  return new ClusterError(
    'FANFOLD_CLUSTER_DAMAGED',
    `The dataset ${JSON.stringify(dataset)} ${fault}. Store it again.`,
  );
}

/** Reads and verifies a partition, into an array that `allocate` makes. */
export async function readPartition(
  connection: Connection,
  { dataset, version, index, type, length, checksum }: Partition,
  allocate = (Type: (typeof ARRAYS)[DatasetType], count: number): TypedArray => new Type(count),
): Promise<TypedArray> {
  const bytes = await connection.askForBulk((redis) => redis.hgetBuffer(connection.keys.data(version), String(index)));
  if (!bytes) throw damaged(dataset, `has lost partition ${index}, which Redis has evicted or someone has deleted`);
  if (bytes.length !== length * ARRAYS[type].BYTES_PER_ELEMENT || checksumOf(bytes) !== checksum) {
    throw damaged(dataset, `fails the checksum of partition ${index}`);
  }
  const values = allocate(ARRAYS[type], length);
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength).set(bytes);
  return values;
}
