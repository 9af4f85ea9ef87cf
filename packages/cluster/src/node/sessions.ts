import { type Setup, STREAM_PROGRAM, type WireReply, type WireRequest } from '@fanfold/streams/internal';
import type { Scheduler, Session } from '@fanfold/workers/internal';
import type { ClusterOwner } from '../atomics/cluster-owner.ts';
import { QUERY_LOAD, type QueryMessage, queryPurpose } from '../messages/messages.ts';
import { attached } from '../messages/parcels.ts';
import type { Connection } from '../redis/connection.ts';

/** One query on this node's pool. */
export interface QuerySession {
  /** A scan of files has no lambdas, and so no workers of its own. */
  readonly workers: Session<WireRequest, WireReply> | undefined;
  /** Each is called when the query ends. */
  readonly endings: Set<() => void>;
  /** `fetched` counts the columns of partitions that came from Redis, and `decoded` the partitions of files. */
  readonly tally: { jobs: number; elements: number; fetched: number; decoded: number };
  isEnded: boolean;
}

/** The queries that this node has had jobs of. Each is closed, and its lambdas stopped, once its key is gone. */
export class Sessions {
  readonly #connection: Connection;
  readonly #scheduler: Scheduler;
  readonly #owner: ClusterOwner;
  readonly #log: (message: string) => void;
  readonly #open = new Map<string, QuerySession>();

  constructor(connection: Connection, scheduler: Scheduler, owner: ClusterOwner, log: (message: string) => void) {
    this.#connection = connection;
    this.#scheduler = scheduler;
    this.#owner = owner;
    this.#log = log;
  }

  /** Undefined if the query has ended. It asks Redis every time. */
  async of(id: string): Promise<QuerySession | undefined> {
    const connection = this.#connection;
    const known = this.#open.get(id);
    if (known) {
      if (!(await this.#isLive(id))) return undefined;
      if (!known.isEnded) return known;
    }
    const sealed = await connection.download(connection.keys.query(id), QUERY_LOAD);
    if (!sealed) return undefined;
    const session = this.#open.get(id) ?? this.#start(id, connection.seal.open(queryPurpose(id), sealed));
    this.#open.set(id, session);
    return session;
  }

  async closeEnded(): Promise<void> {
    await Promise.all(Array.from(this.#open.keys(), async (id) => (await this.#isLive(id)) || this.#close(id)));
  }

  closeAll(): void {
    for (const id of this.#open.keys()) this.#close(id);
  }

  async #isLive(id: string): Promise<boolean> {
    const connection = this.#connection;
    return (await connection.ask(connection.redis.exists(connection.keys.query(id)))) === 1;
  }

  #start(id: string, { setup, hasAtomics }: QueryMessage): QuerySession {
    const prelude = hasAtomics ? this.#owner.prelude() : undefined;
    const own = setup && { ...setup, prelude, parcel: attached(setup.parcel) };
    const workers = own && this.#scheduler.open<Setup, WireRequest, WireReply>(STREAM_PROGRAM, own);
    this.#log(`query ${id} started`);
    return { workers, endings: new Set(), tally: { jobs: 0, elements: 0, fetched: 0, decoded: 0 }, isEnded: false };
  }

  #close(id: string): void {
    const session = this.#open.get(id);
    if (!session) return;
    this.#open.delete(id);
    session.isEnded = true;
    void session.workers?.close();
    for (const end of session.endings) end();
    const { jobs, elements, fetched, decoded } = session.tally;
    this.#log(`query ${id} ended: jobs=${jobs} elements=${elements} fetched=${fetched} decoded=${decoded}`);
  }
}
