import { type Batch, type FarPartition, type FarScan, farBatch, type ScanRequest } from '@fanfold/streams/internal';
import { ClusterError } from '../errors.ts';
import type { DecodeResult, ScanTask } from '../messages/messages.ts';
import { type Connection, randomId } from '../redis/connection.ts';
import type { Dispatcher, Route } from './dispatcher.ts';
import { Query } from './query.ts';

/** A partition of a file, which the node `near` has decoded. Any other node can decode it again. */
export interface ScannedPart extends FarPartition {
  readonly scan: ScanTask & { readonly length: number };
  readonly near: string;
  /** Whether another node would have to read the file from its start. */
  readonly isPinned: boolean;
}

/** One pass over files on the nodes. It is a query without lambdas: the nodes drop what they hold for it when it ends. */
export class ScanOnNodes implements FarScan {
  readonly #dispatcher: Dispatcher;
  readonly #query: Query;
  readonly #homes = new Map<string, Route['near']>();
  /** The engine may ask for many morsels of one partition in turn. */
  #fetched: { readonly id: string; readonly batch: Promise<Batch> } | undefined;
  #isClosed = false;

  constructor(connection: Connection, dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
    this.#query = new Query(connection, {});
  }

  get workers(): number {
    return Math.max(1, this.#dispatcher.crew.workers);
  }

  async decode(request: ScanRequest): ReturnType<FarScan['decode']> {
    if (this.#isClosed) throw new ClusterError('FANFOLD_CLUSTER_JOB', 'The query has ended');
    const { task, affinity } = request;
    const id = randomId();
    const route = { needs: {}, near: affinity === undefined ? undefined : this.#homeOf(affinity) };
    const decoded = await this.#dispatcher.call<DecodeResult>(this.#query, { decode: { id, task } }, route);
    const { report, extent, node } = decoded as DecodeResult;
    if (!extent) return { report, far: undefined };
    const { length, shape } = extent;
    const fetch = (): Promise<Batch> => {
      if (this.#fetched?.id !== id) this.#fetched = { id, batch: request.fetch() };
      return this.#fetched.batch;
    };
    const part: ScannedPart = {
      shape,
      fetch,
      scan: { id, task, length },
      near: node,
      isPinned: affinity !== undefined,
    };
    return { report, far: farBatch(part, length) };
  }

  close(): void {
    if (!this.#isClosed) void this.#dispatcher.end(this.#query, false);
    this.#isClosed = true;
  }

  /** Files take their homes as the partitions of a dataset do, and so spread evenly over the nodes. */
  #homeOf(affinity: string): Route['near'] {
    const [count, files] = [this.workers, this.#homes.size];
    const version = `${this.#query.id} ${count}`;
    if (!this.#homes.has(affinity)) this.#homes.set(affinity, { version, count, index: files % count });
    return this.#homes.get(affinity);
  }
}
