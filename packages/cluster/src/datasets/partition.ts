import { type Batch, type Column, shapeOf } from '@fanfold/streams/internal';
import { ClusterError } from '../errors.ts';
import type { Connection } from '../redis/connection.ts';
import { type ColumnLayout, checksumOf, decodeColumn, roomFor } from './column-bytes.ts';

export const SMALLER_PARTITIONS = 'store it with a smaller partitionSize';

/** One column of a partition. */
export interface StoredColumn {
  /** Its field in the version's hash. */
  readonly key: string;
  /** Null where no row of the partition has the field. */
  readonly layout: ColumnLayout | null;
}

/** The columns that a run uses of one partition of one version of a dataset, which never changes. */
export interface Partition {
  readonly dataset: string;
  readonly version: string;
  readonly index: number;
  readonly length: number;
  readonly columns: readonly StoredColumn[];
  /** Set where the elements are rows. */
  readonly fields: readonly string[] | undefined;
}

/** One of the `count` partitions of a version. Every client finds the same node for it. */
export interface Home {
  readonly version: string;
  readonly count: number;
  readonly index: number;
}

/** `column` is the field's position among a table's. A dataset of numbers or other primitives has none. */
export const columnKey = (index: number, column?: number): string =>
  column === undefined ? `${index}` : `${index}:${column}`;

export function damaged(dataset: string, fault: string): ClusterError {
  return new ClusterError(
    'FANFOLD_CLUSTER_DAMAGED',
    `The dataset ${JSON.stringify(dataset)} ${fault}. Store it again.`,
  );
}

/** Reads and verifies one field of a version's hash. `what` names it in errors. */
export async function readVerified(
  connection: Connection,
  { dataset, version }: Pick<Partition, 'dataset' | 'version'>,
  key: string,
  { bytes: size, checksum }: Pick<ColumnLayout, 'bytes' | 'checksum'>,
  what: string,
  remedy = SMALLER_PARTITIONS,
): Promise<Buffer> {
  const load = { what: `${what} of the dataset ${JSON.stringify(dataset)}`, bytes: size, remedy };
  const bytes = await connection.downloadLarge(connection.keys.data(version), key, load);
  if (!bytes) throw damaged(dataset, `has lost ${what}, which Redis has evicted or someone has deleted`);
  if (bytes.length !== size || checksumOf(bytes) !== checksum) throw damaged(dataset, `fails the checksum of ${what}`);
  return bytes;
}

/** Reads a partition's columns into one piece of memory from `allocate`, since a kernel reads only one in place. */
export async function readColumns(
  connection: Connection,
  partition: Partition,
  allocate = (bytes: number): Uint8Array => new Uint8Array(bytes),
): Promise<Column[]> {
  const { index, length, columns } = partition;
  const contents = await Promise.all(
    columns.map(({ key, layout }) =>
      layout ? readVerified(connection, partition, key, layout, `partition ${index}`) : undefined,
    ),
  );
  const memory = allocate(columns.reduce((total, { layout }) => total + roomFor(layout, length), 0));
  let free = 0;
  return columns.map(({ layout }, at) => {
    const room = memory.subarray(free, free + roomFor(layout, length));
    free += room.length;
    return decodeColumn(layout, length, room, contents[at]);
  });
}

export async function readPartition(connection: Connection, partition: Partition): Promise<Batch> {
  return { length: partition.length, columns: await readColumns(connection, partition), fields: partition.fields };
}

export function shapeOfPartition({ columns, fields }: Partition): string {
  return shapeOf({
    length: 0,
    columns: columns.map(({ layout }) => decodeColumn(layout, 0, new Uint8Array(0))),
    fields,
  });
}
