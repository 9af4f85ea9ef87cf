import type { Endpoint } from 'comlink';

export interface ThreadOptions {
  /** Shown by debuggers. */
  readonly name: string;
  readonly maxHeapMb?: number;
  /** Called once, when the thread has ended for any reason but `stop()`. */
  onDeath(cause: Error): void;
}

/** A running thread, seen from the one that started it. */
export interface Thread {
  readonly endpoint: Endpoint;
  /** Whether this thread keeps the process from exiting. At first it does not. */
  keepAlive(isNeeded: boolean): void;
  /** Ends the thread at whatever instruction it has reached. */
  stop(): Promise<void>;
}

/** The global by which a pool's worker marks itself, before it loads any program. */
export const POOL_WORKER: unique symbol = Symbol.for('fanfold.1.poolWorker');

export const isPoolWorker: boolean = POOL_WORKER in globalThis;
