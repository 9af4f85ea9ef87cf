import { BoundedCache } from '@fanfold/lambdas/startup';
import {
  type Batch,
  type FarPartition,
  farBatch,
  fetched,
  type NumericKind,
  type ReadContext,
  type Reader,
  type Source,
} from '@fanfold/streams/internal';
import { ClusterError } from '../errors.ts';
import type { Connection } from '../redis/connection.ts';
import { TABLE_FORMAT } from '../redis/keys.ts';
import { hold, type Manifest, readManifest } from './catalog.ts';
import { type Directory, readDirectory, schemaOf } from './directory.ts';
import { columnKey, type Home, type Partition, readPartition, shapeOfPartition } from './partition.ts';

const REMEMBERED_DIRECTORIES = 16;

/** The stored partition that a `FarBatch` of a dataset refers to. */
export interface StoredPart extends FarPartition {
  readonly partition: Partition;
  readonly near: Home;
}

interface Version extends Directory {
  readonly dataset: string;
  readonly manifest: Manifest;
}

/** Without `wanted`, it has every column. */
function partitionOf({ dataset, manifest, fields: all, partitions }: Version, index: number, wanted = all): Partition {
  const { length, columns: layouts } = partitions[index];
  const places = all && wanted ? wanted.map((name) => all.indexOf(name)) : [undefined];
  const columns = places.map((place) => ({ key: columnKey(index, place), layout: layouts[place ?? 0] ?? null }));
  return { dataset, version: manifest.version, index, length, columns, fields: wanted };
}

/** Datasets as sources. A run that goes to `cluster` gets references to partitions, and any other their values. */
export class Datasets {
  readonly #connection: Connection;
  readonly #cluster: object;
  /** A run that makes several passes sees the same version in each. */
  readonly #versions = new WeakMap<ReadContext, Map<string, Promise<Version>>>();
  readonly #directories = new BoundedCache<{ directory?: Directory }>(REMEMBERED_DIRECTORIES);

  constructor(connection: Connection, cluster: object) {
    this.#connection = connection;
    this.#cluster = cluster;
  }

  numbers(kind: NumericKind, name: string): Source {
    const find = async (context: ReadContext): Promise<Version> => {
      const version = await this.#versionFor(context, name);
      if (version.manifest.format !== TABLE_FORMAT) return version;
      throw new TypeError(`${kind}s: the dataset ${JSON.stringify(name)} is not one of numbers. Read it with rows().`);
    };
    return this.#source(kind, find);
  }

  rows(name: string): Source {
    const find = (context: ReadContext): Promise<Version> => this.#versionFor(context, name);
    const resolve = async (context: ReadContext): Promise<Source> => {
      const version = await find(context);
      const schema = schemaOf(version);
      const open = (run: ReadContext, fields: readonly string[]) =>
        this.#open(run, async () => version, schema && fields);
      return { kind: 'object', type: 'external', size: version.manifest.length, ...(schema && { schema }), open };
    };
    return { ...this.#source('object', find), resolve };
  }

  #source(kind: Source['kind'], find: (context: ReadContext) => Promise<Version>): Source & { type: 'external' } {
    return {
      kind,
      type: 'external',
      size: undefined,
      measure: async (context) => (await find(context)).manifest.length,
      open: (context) => this.#open(context, () => find(context), undefined),
    };
  }

  #versionFor(context: ReadContext, name: string): Promise<Version> {
    const known = this.#versions.get(context) ?? new Map<string, Promise<Version>>();
    const version = known.get(name) ?? this.#current(name);
    this.#versions.set(context, known.set(name, version));
    return version;
  }

  async #current(dataset: string): Promise<Version> {
    const manifest = await readManifest(this.#connection, dataset);
    if (!manifest) {
      const message = `There is no dataset ${JSON.stringify(dataset)}; store() makes one, and list() names them`;
      throw new ClusterError('FANFOLD_CLUSTER_NO_DATASET', message);
    }
    const remembered = this.#directories.get(manifest.version, () => ({}));
    remembered.directory ??= await readDirectory(this.#connection, dataset, manifest);
    return { ...remembered.directory, dataset, manifest };
  }

  #open(context: ReadContext, find: () => Promise<Version>, fields: readonly string[] | undefined): Reader {
    const connection = this.#connection;
    const isFar = context.isParallel && context.options.executor === this.#cluster;
    let next = 0;
    let release: (() => void) | undefined;
    let isClosed = false;
    // The engine may ask for many morsels of one partition in turn, so the last one fetched is kept.
    let last: { partition: Partition; batch: Promise<Batch> } | undefined;
    const fetch = (partition: Partition): Promise<Batch> => {
      if (last?.partition !== partition) last = { partition, batch: readPartition(connection, partition) };
      return last.batch;
    };
    return {
      async read() {
        const found = await find();
        const [{ version }, count] = [found.manifest, found.partitions.length];
        if (isClosed || next === count) return undefined;
        release ??= hold(connection, version);
        const partition = partitionOf(found, next++, fields);
        const near = { version, count, index: partition.index };
        const part: StoredPart = { shape: shapeOfPartition(partition), partition, near, fetch: () => fetch(partition) };
        const batch = farBatch(part, partition.length);
        return isFar ? batch : fetched(batch);
      },
      close() {
        isClosed = true;
        release?.();
      },
    };
  }
}
