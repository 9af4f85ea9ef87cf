// How a file's partitions are decoded on a cluster's nodes. The file reader and the cluster know only this of each other.

import type { Held, Scheduler } from '@fanfold/workers/internal';
import type { Batch, FarBatch } from './batch.ts';

/** What came of decoding one partition. */
export interface ScanOutcome {
  /** Plain data for the file reader, such as the count of lines or a fault. It holds no column. */
  readonly report: unknown;
  /** Set unless the partition has no elements. */
  readonly extent?: { readonly length: number; readonly shape: string } | undefined;
}

export interface ScanRequest {
  /** Plain data from which a node's `PartitionDecoder` can decode the partition. */
  readonly task: unknown;
  /** Requests with the same affinity go to the same node. */
  readonly affinity?: string | undefined;
  /** Decodes the partition in this process. */
  fetch(): Promise<Batch>;
}

/** The client's side of one pass. */
export interface FarScan {
  /** How many threads the nodes have. */
  readonly workers: number;
  /** The elements stay on the node that decoded them. */
  decode(request: ScanRequest): Promise<{ readonly report: unknown; readonly far: FarBatch | undefined }>;
  /** Rejects the requests that are pending. */
  close(): void;
}

/** The side that sees the files. */
export interface PartitionDecoder {
  /** Leaves the elements with the worker that decoded them. */
  hold(task: unknown, scheduler: Scheduler): Promise<ScanOutcome & { readonly held: Held }>;
  /** Without a scheduler it decodes on this thread. */
  read(task: unknown, scheduler: Scheduler | undefined): Promise<Batch>;
}
