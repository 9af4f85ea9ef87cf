import {
  remoteAtomicBoolean,
  remoteAtomicInteger,
  remoteAtomicLong,
  remoteAtomicMarkableReference,
  remoteAtomicReference,
  remoteAtomicStampedReference,
  remoteSequence,
} from '@fanfold/atomics';
import { OWNER } from '@fanfold/atomics/internal';
import type { ClusterOwner } from './cluster-owner.ts';

/** As the functions of the same names in `fanfold`, but the values are in Redis and the names are the cluster's. */
export interface Factories {
  /** Gets or creates the 32-bit integer of this name in Redis. */
  readonly remoteAtomicInteger: typeof remoteAtomicInteger;
  /** Gets or creates the 64-bit integer of this name in Redis. */
  readonly remoteAtomicLong: typeof remoteAtomicLong;
  /** Gets or creates the flag of this name in Redis. */
  readonly remoteAtomicBoolean: typeof remoteAtomicBoolean;
  /** Gets or creates the reference of this name in Redis. */
  readonly remoteAtomicReference: typeof remoteAtomicReference;
  /** Gets or creates the reference and mark of this name in Redis. */
  readonly remoteAtomicMarkableReference: typeof remoteAtomicMarkableReference;
  /** Gets or creates the reference and stamp of this name in Redis. */
  readonly remoteAtomicStampedReference: typeof remoteAtomicStampedReference;
  /** Gets or creates the sequence of this name in Redis. */
  readonly remoteSequence: typeof remoteSequence;
}

export function factoriesOn(home: ClusterOwner): Factories {
  const owned = <Factory extends (...args: never[]) => unknown>(factory: Factory, optionsAt: number): Factory =>
    ((...args: unknown[]) => {
      const options = args[optionsAt] === undefined ? {} : args[optionsAt];
      // Options that are not an object are passed on, so that the factory reports them.
      if (typeof options === 'object' && options !== null) args[optionsAt] = { ...options, [OWNER]: home.owner };
      return factory(...(args as never[]));
    }) as unknown as Factory;
  return {
    remoteAtomicInteger: owned(remoteAtomicInteger, 2),
    remoteAtomicLong: owned(remoteAtomicLong, 2),
    remoteAtomicBoolean: owned(remoteAtomicBoolean, 2),
    remoteAtomicReference: owned(remoteAtomicReference, 2),
    remoteAtomicMarkableReference: owned(remoteAtomicMarkableReference, 3),
    remoteAtomicStampedReference: owned(remoteAtomicStampedReference, 3),
    remoteSequence: owned(remoteSequence, 1),
  };
}
