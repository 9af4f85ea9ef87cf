import type { Pool } from '@fanfold/workers';

/** The property under which an executor whose threads are in other processes shows itself to the engine. */
export const FAR_EXECUTOR: unique symbol = Symbol.for('fanfold.1.farExecutor');

/** A cluster from `connect()`. */
export interface ClusterExecutor {
  readonly [FAR_EXECUTOR]: object;
}

/** How far a run has got, in source elements. */
export interface Progress {
  /** How many have been processed. */
  readonly done: number;
  /** Undefined where the source's size is unknown. */
  readonly total: number | undefined;
}

/** Options of `with()`. They apply to the whole pipeline, wherever the call stands. */
export interface StreamOptions {
  /** Makes the terminal reject with `signal.reason`. Lambdas that can travel then never run on the calling thread. */
  readonly signal?: AbortSignal | undefined;
  /** Called on the calling thread as source elements are done. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Where the work runs. The default is a lazy shared pool. */
  readonly executor?: Pool | ClusterExecutor | undefined;
  /** Elements in a partition. Giving it forces the fan-out, however small the input. */
  readonly partitionSize?: number | undefined;
  /** `'js'` turns the WebAssembly compiler off. */
  readonly tier?: 'js' | undefined;
  /** Rejects with `LambdaError`, at any input size, if a lambda could not run on workers. */
  readonly strict?: boolean | undefined;
}
