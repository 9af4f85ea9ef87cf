import type { Held } from '@fanfold/workers/internal';
import type { Batch } from './batch.ts';
import type { Fragment } from './fragment.ts';
import type { StreamOptions } from './options.ts';

/** Takes charge of a batch that a worker holds, and releases it in the end. */
export type Keeper = (held: Held) => void;

/** What a source that makes its elements one by one gives after the last. */
export const END: unique symbol = Symbol('end');

/** Makes elements for the plain loop, with no batch between. */
export interface Producer {
  /** Whether it may be asked. Otherwise the reader is. */
  readonly isOpen: boolean;
  /** The next element, unchecked, or END. */
  next(): unknown;
  /** The same in a generated loop: it declares `$x`, or breaks. */
  fragment(): Fragment;
}

/** One pass over a source. */
export interface Reader {
  readonly producer?: Producer;
  /**
   * The next elements, or undefined at the end. Where elements are made one by one, it makes at most `wanted`;
   * elements that exist already may come in any number. With a `keeper`, the run's pool will fold them, so a source that
   * decodes on that pool may leave them on its workers, and give far batches. The batch's arrays are the caller's to
   * keep, but the next read may use the batch itself again, so slice it to keep it.
   */
  read(wanted: number, keeper?: Keeper): Batch | undefined | Promise<Batch | undefined>;
  /** Called once, whether or not the end was reached. It may come while a read is pending. */
  close(): void | Promise<void>;
}

/** The same object for every pass of one run. */
export interface ReadContext {
  readonly options: StreamOptions;
  readonly isParallel: boolean;
}
