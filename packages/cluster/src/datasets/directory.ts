// What a version consists of. Both formats are read into this one form.
import type { Field } from '@fanfold/streams/internal';
import type { Connection } from '../redis/connection.ts';
import type { Manifest, NumbersManifest } from './catalog.ts';
import { ARRAYS, type ColumnLayout, isKnownLayout } from './column-bytes.ts';
import { damaged, readVerified } from './partition.ts';

export const DIRECTORY_KEY = 'directory';
export const LARGER_PARTITIONS = 'store it with a larger partitionSize';

export interface Directory {
  /** Left out where the elements are primitives, which have one column. */
  readonly fields?: readonly string[] | undefined;
  /** A partition's columns are in the order of the fields. One that none of its rows has is null, or left off the end. */
  readonly partitions: readonly { readonly length: number; readonly columns: readonly (ColumnLayout | null)[] }[];
}

function directoryOfNumbers({ type, length, partitionSize, checksums }: NumbersManifest): Directory {
  const partitions = checksums.map((checksum, index) => {
    const own = Math.min(partitionSize, length - index * partitionSize);
    return { length: own, columns: [{ type, bytes: own * ARRAYS[type].BYTES_PER_ELEMENT, checksum }] };
  });
  return { partitions };
}

export async function readDirectory(connection: Connection, dataset: string, manifest: Manifest): Promise<Directory> {
  if (!('directory' in manifest)) return directoryOfNumbers(manifest);
  const place = { dataset, version: manifest.version };
  const bytes = await readVerified(
    connection,
    place,
    DIRECTORY_KEY,
    manifest.directory,
    'the directory',
    LARGER_PARTITIONS,
  );
  try {
    const directory: Directory = JSON.parse(bytes.toString());
    const { partitions } = directory;
    const isKnown = partitions.every(({ columns }) => columns.every((layout) => !layout || isKnownLayout(layout)));
    if (isKnown && partitions.reduce((total, { length }) => total + length, 0) === manifest.length) return directory;
  } catch {}
  throw damaged(dataset, 'has a directory that cannot be read');
}

function typeOf({ type, holds }: ColumnLayout): Field['type'] {
  if (holds === undefined) return type === 'int64' ? 'bigint' : 'number';
  return holds === 'booleans' ? 'boolean' : holds === 'dates' || holds === 'datedEntries' ? 'date' : 'string';
}

const WIDEST_FIRST = ['date', 'string', 'bigint', 'boolean'] as const;

/** A column that mixes types counts as dates if it has any, and else as strings if it has any. Planning relies on that. */
export function schemaOf({ fields, partitions }: Directory): Field[] | undefined {
  return fields?.map((name, at) => {
    const types = new Set(partitions.map(({ columns }) => columns[at] && typeOf(columns[at])));
    return { name, type: WIDEST_FIRST.find((type) => types.has(type)) ?? 'number' };
  });
}
