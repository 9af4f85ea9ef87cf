import { type Batch, type Pipeline, partitionedBy, plainValues } from '@fanfold/streams/internal';
import { FORMAT, TABLE_FORMAT } from '../redis/keys.ts';
import type { Manifest } from './catalog.ts';
import { type ColumnLayout, checksumOf, encodeColumn } from './column-bytes.ts';
import { DIRECTORY_KEY, type Directory, LARGER_PARTITIONS } from './directory.ts';
import { columnKey } from './partition.ts';
import type { Staged } from './staging.ts';
import { numbersInPartition } from './write-numbers.ts';

/** Grouping this many rows takes several times as long as a job's round trip. */
const PARTITION_ROWS = 2 ** 19;
/** It bounds the memory that `store` and a query of every column need. */
const MOST_CELLS = 2 ** 23;

function defaultLength({ fields, columns: [first] }: Batch): number {
  if (fields) return Math.min(PARTITION_ROWS, Math.ceil(MOST_CELLS / Math.max(1, fields.length)));
  return !first.dictionary && typeof first.values[0] === 'number' ? numbersInPartition('float64') : PARTITION_ROWS;
}

const isDoubles = ({ columns: [layout] }: Directory['partitions'][number]): boolean =>
  layout?.type === 'float64' && !layout.holds && !layout.absent;

/**
 * Writes a stream of objects. One that turns out to have only numbers becomes a dataset of doubles, so that `doubles()`
 * and releases without tables read it.
 */
export async function writeTable(
  { version, write }: Staged,
  pipeline: Pipeline,
  partitionSize?: number,
): Promise<Manifest> {
  const partitions: Directory['partitions'][number][] = [];
  let fields: string[] | undefined;
  let length = 0;

  async function writePartition(batch: Batch): Promise<void> {
    const index = partitions.length;
    const values = plainValues(batch);
    const columns = values instanceof Int32Array ? [{ values: Float64Array.from(values) }] : batch.columns;
    if (batch.fields) fields = [...new Set([...(fields ?? []), ...batch.fields])];
    const layouts: (ColumnLayout | null)[] = Array(fields?.length ?? 1).fill(null);
    for (const [at, column] of columns.entries()) {
      const name = batch.fields?.[at];
      const place = name === undefined ? undefined : fields?.indexOf(name);
      const { layout, bytes } = encodeColumn(column, name);
      await write(columnKey(index, place), bytes, `partition ${index}`);
      layouts[place ?? 0] = layout;
    }
    partitions.push({ length: batch.length, columns: layouts });
    length += batch.length;
  }

  let size = partitionSize;
  const lengthFor = (batch: Batch): number => {
    size ??= batch.fields ? undefined : defaultLength(batch);
    return size ?? defaultLength(batch);
  };
  const foreseen = await partitionedBy(pipeline, { op: 'store', lengthFor, write: writePartition });
  if (length === 0 && foreseen) fields = [...foreseen];
  if (!fields && partitions.every(isDoubles)) {
    const checksums = partitions.map(({ columns }) => (columns[0] as ColumnLayout).checksum);
    return { format: FORMAT, version, type: 'float64', length, partitionSize: size ?? 1, checksums };
  }
  const directory = Buffer.from(JSON.stringify({ fields, partitions } satisfies Directory));
  await write(DIRECTORY_KEY, directory, 'the directory', LARGER_PARTITIONS);
  return {
    format: TABLE_FORMAT,
    version,
    length,
    directory: { bytes: directory.length, checksum: checksumOf(directory) },
  };
}
