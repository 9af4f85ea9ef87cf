// The messages between a client and the nodes. Each is signed (see `Seal`).

import type { ScanOutcome, Setup, WireBatch, WireReply } from '@fanfold/streams/internal';
import type { Partition } from '../datasets/partition.ts';
import type { Needs } from '../environment/environment.ts';
import type { Load } from '../redis/lane.ts';

/** The code and captured values of a query. It is stored once, and the query lives as long as its key does. */
export interface QueryMessage {
  /** A scan of files has none. */
  readonly setup?: Setup;
  /** Whether the parcel refers to the cluster's atomics, whose address a node replaces with its own. */
  readonly hasAtomics?: boolean;
}

/** One partition of a file. */
export interface ScanTask {
  /** Names the decoded partition on the node that holds it. */
  readonly id: string;
  readonly task: unknown;
}

export type Elements =
  | { readonly batch: WireBatch }
  | { readonly partition: Partition; readonly offset: number }
  | { readonly scan: ScanTask & { readonly length: number }; readonly offset: number };

/** One morsel of a query's elements, to be folded on one worker. */
export interface Fold {
  readonly elements: Elements;
  readonly length: number;
  /** The position of its first element in the query's input. */
  readonly origin: number;
}

export type Assignment = Fold | { readonly decode: ScanTask };

/** Stands for a message that has a key of its own, because of its size. */
export interface Stored {
  readonly storedBytes: number;
}

/** The data of a BullMQ job. */
export interface JobMessage {
  readonly assignment: Assignment | Stored;
  readonly needs: Needs;
  readonly client: string;
  readonly query: string;
  readonly call: number;
  /** By Redis's clock. It bounds the time in which a copy of the job could be run again. */
  readonly expiresAt: number;
}

/** What came of a `Fold`. */
export interface Result {
  /** Its positions count from the start of the morsel. */
  readonly reply: WireReply;
  readonly ms: number;
}

export interface DecodeResult extends ScanOutcome {
  /** The node that holds the elements. */
  readonly node: string;
}

export interface Failure {
  readonly code: string | undefined;
  readonly message: string;
  /** Whether the job is worth another attempt. */
  readonly mayPass?: boolean;
}

export type ReplyMessage = { readonly call: number } & (
  | { readonly result: Result | DecodeResult }
  | { readonly failure: Failure }
  | Stored
);

export const queryPurpose = (id: string): string => `query ${id}`;
export const assignmentPurpose = (client: string, call: number): string => `assignment ${client} ${call}`;
export const replyPurpose = (client: string): string => `reply ${client}`;

const SMALLER_JOBS = 'give the stream a smaller partitionSize, by with()';

export const QUERY_LOAD: Load = { what: "the values that a query's lambdas capture", remedy: 'capture less' };
export const ASSIGNMENT_LOAD: Load = { what: "a job's elements", remedy: SMALLER_JOBS };
export const RESULT_LOAD: Load = { what: "a job's result", remedy: SMALLER_JOBS };
