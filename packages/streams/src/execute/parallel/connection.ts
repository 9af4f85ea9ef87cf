// What passes between a job on the calling thread and the threads that do its partitions.

import type { LocalAtomicLong } from '@fanfold/atomics';
import type { Batch } from '../../core/batch.ts';
import type { StreamOptions } from '../../core/options.ts';
import type { Keeper } from '../../core/reader.ts';
import type { Planned } from '../../plan/coverage.ts';
import type { FarExecutor } from '../../plan/far-executor.ts';
import type { Phase } from '../../plan/phases.ts';
import type { Placement } from '../../plan/placement.ts';
import type { Segment } from '../../plan/tiers.ts';
import type { Board } from '../../terminals/terminal.ts';

/** How a job's segment is to be run. It is plain data. */
export interface JobSettings {
  readonly partitionSize: number | undefined;
  /** Whether a partition could run twice without harm. */
  readonly isPure: boolean;
  /** Whether something, here or further on, may end the run early. */
  readonly mayStop: boolean;
  /** Whether a lambda may never return for an element that the plain loop would not have reached. */
  readonly mayHang: boolean;
  /** Whether a lambda changes anything, so that a call cannot be given up and made again. */
  readonly hasEffects: boolean;
  readonly mayCompile: boolean;
  /** How long a call may keep its thread, where a round trip costs more than a pool's does. */
  readonly callMs?: number;
  /** Set where a thread cannot be called again, so that even a resident accumulator is taken after each call. */
  readonly takesEachCall?: boolean;
}

export interface JobSpec {
  readonly segment: Segment;
  readonly settings: JobSettings;
  /** The shape that the batches will probably have. */
  readonly shape: string;
  /** A kernel that has been compiled for this segment already. */
  readonly planned?: Planned | undefined;
  /** The shape under which a batch is run: its own, or a wider one. */
  shapeFor(batch: Batch): string;
  /** The atomics through which the threads' accumulators merge, if the terminal has such. */
  readonly board: Board | undefined;
}

/** The atomics through which threads share out one batch. */
export interface Claims {
  /** The first position that no thread has claimed. */
  readonly cursor: LocalAtomicLong;
  /** No position from here on is needed, since a short-circuit or an error comes before it. */
  readonly stopAt: LocalAtomicLong;
}

export interface Morsel {
  readonly start: number;
  readonly end: number;
}

/** One call: run this morsel, which may be empty, and then claim more for a while. */
export interface MorselRequest extends Morsel {
  /** The position in the job's input from which `start` and `end` count. */
  readonly origin: number;
  readonly claims: Claims | undefined;
  /** Set while earlier morsels wait: a thread that claimed past them would have to come back, and forget what it has seen. */
  readonly isMorselOnly?: boolean;
  /** Shared memory in which the thread keeps the start and the end of the few elements that it is running. */
  readonly whereabouts?: Float64Array | undefined;
}

/** What came of a morsel. `Value` is how the accumulator's partial result and an error are carried. */
export interface MorselResult<Value = unknown> extends Morsel {
  /** `handback` asks the calling thread to run the morsel itself. */
  readonly outcome: 'done' | 'stop' | 'error' | 'handback';
  readonly partial?: Value | undefined;
  readonly error?: Value | undefined;
  /** A short morsel that holds the element which threw. */
  readonly suspects?: Morsel | undefined;
}

/** Undefined where the thread has ended, and so lost its accumulator. */
export type ResidentResult = Pick<MorselResult, 'outcome' | 'partial' | 'error'> | undefined;

export interface Reply<Value = unknown> {
  /** In order. */
  readonly results: MorselResult<Value>[];
  /** A morsel that was claimed and not run, because the call's time was up. */
  readonly leftover: Morsel | undefined;
  readonly elementMs: number;
}

/** A batch, put where a connection's threads can read it. */
export interface LoadedBatch {
  /** How many of the elements offered it holds. */
  readonly length: number;
  /** Whether several calls may share it out through atomics. */
  readonly isClaimable: boolean;
  /** Whether one worker holds the elements, so that calls go to that worker. */
  readonly isHeld?: boolean;
  /** The most that the next call should take of the elements `left`, so that other calls can run the rest meanwhile. */
  portion?(left: number): number;
  call(request: MorselRequest): Promise<Reply>;
  /** Says that no call runs on it, and none will. */
  release?(): void;
}

/** One job's connection to the threads that run it. */
export interface JobConnection {
  /** Set while it would fold a file's partitions on the workers that scan them. */
  readonly keeper?: Keeper | undefined;
  /**
   * Loads the elements of `batch` from `start`: all or some. Where they must be copied for one call, `suggested` is a
   * number that takes a few milliseconds. Gives a number, in place of a load, for elements that cannot travel.
   */
  load(batch: Batch, start: number, suggested: number): LoadedBatch | number;
  /** Takes the result of each thread's resident accumulator, once every element has been run. */
  takeResidents?(): Promise<ResidentResult[]>;
  /** Stops the calls that are running. Resolves once none does, and never rejects. */
  close(): Promise<void>;
}

/** Somewhere to run jobs: a pool, the calling thread, or a cluster. */
export interface Backend {
  /** How many calls it can run at once. A cluster's may change during a job. */
  readonly width: number;
  /** Whether its threads see the calling thread's atomics and shared arrays. */
  readonly sharesMemory: boolean;
  /** Whether it is the calling thread itself. */
  readonly isInline?: boolean;
  /** Whether it is a pool, which has spares for workers that hang. */
  readonly isPool?: boolean;
  /** Reads the segment's closures at once. */
  connect(spec: JobSpec): JobConnection;
}

/** All that an executor in other processes keeps under `FAR_EXECUTOR`. */
export interface FarBackends extends FarExecutor {
  backend(phase: Phase, placement: Placement, options: StreamOptions): Backend;
}
