import { setTimeout as sleep } from 'node:timers/promises';
import type {
  NumericKind,
  RemoteDoubleStream,
  RemoteIntStream,
  RemoteLongStream,
  RemoteStream,
} from '@fanfold/streams/internal';
import {
  type ClusterExecutor,
  clusterWidth,
  FAR_EXECUTOR,
  type FarBackends,
  streamOver,
} from '@fanfold/streams/internal';
import { ASYNC_DISPOSE, checkArity, checkString, limitArguments, warn } from '@fanfold/workers/internal';
import { ClusterOwner } from './atomics/cluster-owner.ts';
import { type Factories, factoriesOn } from './atomics/factories.ts';
import { drop, list } from './datasets/catalog.ts';
import { Datasets } from './datasets/datasets.ts';
import { type Storable, type StoreOptions, store } from './datasets/store.ts';
import { Dispatcher } from './dispatch/dispatcher.ts';
import { Fitness } from './dispatch/fitness.ts';
import { NodeConnection } from './dispatch/node-connection.ts';
import { obstacleTo } from './dispatch/obstacles.ts';
import { ScanOnNodes } from './dispatch/scan-on-nodes.ts';
import { closedError } from './errors.ts';
import { Connection } from './redis/connection.ts';
import { type ClusterOptions, settingsOf } from './settings.ts';

type Cell = number | bigint | string | Date | boolean | null | undefined;

/** Datasets and atomics in Redis, and an executor: `stream.with({ executor: cluster })` runs on its nodes. */
export interface Cluster extends Factories, ClusterExecutor, AsyncDisposable {
  /**
   * Writes numbers, or rows or anything else that `cache()` takes, a partition at a time.
   * The dataset appears, or replaces the one of that name, all at once.
   * @example await cluster.store('squares', RemoteLongStream.range(0, 1e6).map((n) => n * n));
   * @example await cluster.store('flights', (await openTable('flights.parquet')).rows());
   */
  store(name: string, values: Storable, options?: StoreOptions): Promise<void>;
  /** A stream that runs on the nodes. Each run reads the version that is current when it starts. */
  ints(name: string): RemoteIntStream;
  /** As `ints`, for 64-bit integers. */
  longs(name: string): RemoteLongStream;
  /** As `ints`, for any numbers. */
  doubles(name: string): RemoteDoubleStream;
  /**
   * The elements that were stored. A node reads only the columns that a run uses.
   * @example await cluster.rows<{ origin: string }>('flights').groupBy({ origin: (f) => f.origin }).toArray();
   */
  rows<Row = Record<string, Cell>>(name: string): RemoteStream<Row>;
  /** The names of the datasets, sorted. */
  list(): Promise<string[]>;
  /** Resolves to whether there was such a dataset. Queries that are reading it finish. */
  drop(name: string): Promise<boolean>;
  /** Ends the connections, which until then keep the process alive. Pending queries reject. */
  close(): Promise<void>;
}

/** How long a plan waits for a fresh list of the nodes. */
const ROSTER_PATIENCE_MS = 1000;
const ONE_DATASET = [1, 'Join datasets with concat(), and set options with with().'] as const;
const STREAM_ARITIES = { ints: ONE_DATASET, longs: ONE_DATASET, doubles: ONE_DATASET, rows: ONE_DATASET };
const DATASET_ARITIES = {
  store: [3, 'Put every option in one object.'],
  list: [0, 'Filter the names that it gives.'],
  drop: [1, 'Drop one dataset a call.'],
} as const;

function clusterOn(connection: Connection, dispatcher: Dispatcher): Cluster {
  const owner = new ClusterOwner(connection.settings);
  const { crew } = dispatcher;
  const fitness = new Fitness(crew, () => owner.outbox());
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= Promise.all([dispatcher.close(), owner.close()]).then(() => connection.close());
    return closing;
  };
  const executor: FarBackends = {
    assertOpen() {
      if (closing) throw closedError();
    },
    openScan: () => new ScanOnNodes(connection, dispatcher),
    refresh(isForced) {
      if (!isForced && fitness.isUniform) return undefined;
      // If Redis is away, it is for the run itself to wait and to say so.
      return Promise.race([crew.refresh().catch(() => {}), sleep(ROSTER_PATIENCE_MS, undefined, { ref: false })]);
    },
    obstacleTo: (lambda, phase) => obstacleTo(lambda, owner.outbox()) ?? fitness.obstacleTo(lambda.fn, phase),
    restrictionOf: (fn, phase) => fitness.restrictionOf(fn, phase),
    backend(phase, placement, { strict = false }) {
      const needs = fitness.needsOf(phase, placement);
      const use = { connection, dispatcher, owner, written: placement.written, needs, strict };
      return {
        get width() {
          return clusterWidth(crew.workersFor(needs));
        },
        sharesMemory: false,
        connect: (spec) => new NodeConnection(spec, use),
      };
    },
  };
  const streamOf = <Stream>(kind: NumericKind, name: string): Stream =>
    streamOver<RemoteIntStream>(datasets.numbers(kind, checkString(`${kind}s`, 'name', name))).with({
      executor: cluster,
    }) as Stream;
  const members = {
    ...factoriesOn(owner),
    store: async (name, values, options = {}) => store(connection, checkString('store', 'name', name), values, options),
    ints: (name) => streamOf('int', name),
    longs: (name) => streamOf('long', name),
    doubles: (name) => streamOf('double', name),
    rows: (name) =>
      streamOver<RemoteStream<never>>(datasets.rows(checkString('rows', 'name', name))).with({ executor: cluster }),
    list: () => list(connection),
    drop: async (name) => drop(connection, checkString('drop', 'name', name)),
    close,
    [ASYNC_DISPOSE]: close,
    [FAR_EXECUTOR]: executor,
  } as Cluster;
  limitArguments(members, STREAM_ARITIES, { isDetachable: true });
  const cluster: Cluster = Object.freeze(
    limitArguments(members, DATASET_ARITIES, { isDetachable: true, rejects: true }),
  );
  const datasets = new Datasets(connection, cluster);
  return cluster;
}

/**
 * Connects to the Redis through which `fanfold node` processes work. It needs the packages `bullmq` and `ioredis`.
 * @example await using cluster = await connect(); // by FANFOLD_REDIS_URL and FANFOLD_SECRET
 */
export async function connect(options: ClusterOptions = {}): Promise<Cluster> {
  checkArity('connect', arguments, 1, 'Put every option in one object.');
  const connection = await Connection.open(settingsOf(options, warn), warn);
  const dispatcher = new Dispatcher(connection);
  try {
    await dispatcher.crew.refresh();
  } catch (error) {
    connection.close();
    throw error;
  }
  return clusterOn(connection, dispatcher);
}
