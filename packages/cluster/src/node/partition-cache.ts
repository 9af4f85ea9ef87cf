import { sharedArray } from '@fanfold/workers';
import type { TypedArray } from '@fanfold/workers/internal';
import { ARRAYS, type Partition, readPartition } from '../datasets/partition.ts';
import type { Connection } from '../redis/connection.ts';

interface Entry {
  readonly version: string;
  readonly bytes: number;
  readonly values: Promise<TypedArray>;
}

/** Partitions in shared memory, where the node's workers and kernels read them in place. */
export class PartitionCache {
  readonly #connection: Connection;
  readonly #capacity: number;
  /** In order of last use. */
  readonly #entries = new Map<string, Entry>();
  #bytes = 0;

  constructor(connection: Connection, capacity: number) {
    this.#connection = connection;
    this.#capacity = capacity;
  }

  /** `onMiss` is called if the partition must come from Redis. */
  get(partition: Partition, onMiss: () => void): Promise<TypedArray> {
    const { version, index, checksum, type, length } = partition;
    const key = `${version} ${index} ${checksum}`;
    let entry = this.#remove(key);
    if (!entry) {
      onMiss();
      const values = readPartition(this.#connection, partition, sharedArray<TypedArray>);
      values.catch(() => this.#remove(key));
      entry = { version, values, bytes: length * ARRAYS[type].BYTES_PER_ELEMENT };
    }
    if (entry.bytes > this.#capacity) return entry.values;
    while (this.#bytes + entry.bytes > this.#capacity) this.#remove(this.#victimFor(version));
    this.#entries.set(key, entry);
    this.#bytes += entry.bytes;
    return entry.values;
  }

  /** A scan of a dataset larger than the cache would always evict what it needs next, so it evicts what it used last. */
  #victimFor(version: string): string {
    let victim = '';
    for (const [key, entry] of this.#entries) {
      victim = key;
      if (entry.version !== version) break;
    }
    return victim;
  }

  #remove(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    this.#entries.delete(key);
    this.#bytes -= entry?.bytes ?? 0;
    return entry;
  }
}
