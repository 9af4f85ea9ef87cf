import type { Column } from '@fanfold/streams/internal';
import { sharedArray } from '@fanfold/workers';
import { isCoded, roomFor } from '../datasets/column-bytes.ts';
import { type Partition, readColumns, type StoredColumn } from '../datasets/partition.ts';
import type { Connection } from '../redis/connection.ts';

/** Columns of one partition that were read together. They share their memory, and so are evicted together. */
interface Entry {
  readonly version: string;
  readonly keys: readonly string[];
  readonly bytes: number;
  readonly columns: Promise<Column[]>;
}

/** A dictionary is on the heap, and is taken to weigh what its text does. */
function weightOf({ layout }: StoredColumn, length: number): number {
  return roomFor(layout, length) + (layout && isCoded(layout) ? layout.bytes - 4 * length : 0);
}

/** Columns in shared memory, where the node's workers and kernels read them in place. */
export class PartitionCache {
  readonly #connection: Connection;
  readonly #capacity: number;
  /** In order of last use. */
  readonly #entries = new Set<Entry>();
  readonly #byColumn = new Map<string, Entry>();
  #bytes = 0;

  constructor(connection: Connection, capacity: number) {
    this.#connection = connection;
    this.#capacity = capacity;
  }

  /** `onMiss` is told how many of the columns must come from Redis. */
  get(partition: Partition, onMiss: (columns: number) => void): Promise<Column[]> {
    const { version, length } = partition;
    const keyOf = ({ key, layout }: StoredColumn): string => `${version} ${key} ${layout?.checksum}`;
    const keys = partition.columns.map(keyOf);
    const held = keys.map((key) => this.#byColumn.get(key));
    for (const entry of held) if (entry && this.#entries.delete(entry)) this.#entries.add(entry);
    const missing = partition.columns.filter((_, at) => !held[at]);
    let fresh: Entry | undefined;
    if (missing.length > 0) {
      onMiss(missing.length);
      const columns = readColumns(this.#connection, { ...partition, columns: missing }, (bytes) =>
        sharedArray(Uint8Array, bytes),
      );
      const bytes = missing.reduce((total, column) => total + weightOf(column, length), 0);
      fresh = { version, keys: missing.map(keyOf), bytes, columns };
      this.#add(fresh);
    }
    return Promise.all(
      keys.map(async (key, at) => {
        const entry = (held[at] ?? fresh) as Entry;
        return (await entry.columns)[entry.keys.indexOf(key)];
      }),
    );
  }

  #add(entry: Entry): void {
    if (entry.bytes > this.#capacity) return;
    while (this.#bytes + entry.bytes > this.#capacity) this.#remove(this.#victimFor(entry.version));
    this.#entries.add(entry);
    for (const key of entry.keys) this.#byColumn.set(key, entry);
    this.#bytes += entry.bytes;
    entry.columns.catch(() => this.#remove(entry));
  }

  /** A scan of a dataset larger than the cache would always evict what it needs next, so it evicts what it used last. */
  #victimFor(version: string): Entry {
    let victim: Entry | undefined;
    for (victim of this.#entries) if (victim.version !== version) break;
    return victim as Entry;
  }

  #remove(entry: Entry): void {
    if (!this.#entries.delete(entry)) return;
    for (const key of entry.keys) this.#byColumn.delete(key);
    this.#bytes -= entry.bytes;
  }
}
