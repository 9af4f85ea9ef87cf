// biome-ignore-all lint/suspicious/noUnsafeDeclarationMerging: defineType supplies the merged methods

import { checkArity } from '@fanfold/workers/internal';
import { ONLY_REMOTE, UNNAMED } from '../arities.ts';
import { HeapCell } from '../cells/heap-cell.ts';
import type { AsyncMethods, Blocking, Methods, NonBlocking } from '../forms.ts';
import { AsyncLocalAtomic, holding } from '../local/local-atomic.ts';
import { nameLocal } from '../local/names.ts';
import { checkTagged, StampedAtomic } from '../local/tagged-atomic.ts';
import type { RemoteOptions } from '../remote/entry.ts';
import { copyReference, decodeReference, encodeReference, isDeeplyEqual } from '../remote/reference-text.ts';
import { AsyncRemoteAtomic, openEntry, RemoteAtomic } from '../remote/remote-atomic.ts';
import { checkInteger } from '../values.ts';
import { defineType } from './define-type.ts';
import { taggedRoutes } from './routes.ts';

const check = checkTagged(checkInteger);
const encode = (pair: unknown): string => encodeReference(check(pair));

/** A reference and a 32-bit integer stamp that change together. */
export interface AtomicStampedReference<V> extends Blocking<StampedAtomic<V>, AsyncAtomicStampedReference<V>> {}
/** An `AtomicStampedReference` whose calls give promises. */
export interface AsyncAtomicStampedReference<V> extends NonBlocking<StampedAtomic<V>> {}

/** A reference and stamp for one thread. References compare by `Object.is`. */
export class LocalAtomicStampedReference<V> extends StampedAtomic<V, AsyncLocalAtomicStampedReference<V>> {
  constructor(initial: V = null as V, stamp = 0) {
    checkArity('LocalAtomicStampedReference', arguments, 2, UNNAMED);
    super(holding(new HeapCell(checkTagged<V, number>(checkInteger), Object.is), [initial, stamp]));
  }
}

export interface AsyncLocalAtomicStampedReference<V> extends AsyncMethods<StampedAtomic<V>> {}
/** A `LocalAtomicStampedReference` whose calls give promises, which are already settled. */
export class AsyncLocalAtomicStampedReference<V> extends AsyncLocalAtomic {
  constructor(initial: V = null as V, stamp = 0) {
    checkArity('AsyncLocalAtomicStampedReference', arguments, 2, UNNAMED);
    super(new LocalAtomicStampedReference(initial, stamp));
  }
}

export interface RemoteAtomicStampedReference<V> extends Methods<StampedAtomic<V>> {}
/** A named reference and stamp, held by an owner as a copy, and compared by deep equality. Calls block. */
export class RemoteAtomicStampedReference<V> extends RemoteAtomic<
  LocalAtomicStampedReference<V>,
  AsyncRemoteAtomicStampedReference<V>
> {
  constructor(name: string, initial: V = null as V, stamp = 0, options?: RemoteOptions) {
    checkArity('RemoteAtomicStampedReference', arguments, 4);
    super(openEntry(new.target, name, [initial, stamp], options));
  }
}

export interface AsyncRemoteAtomicStampedReference<V> extends AsyncMethods<StampedAtomic<V>> {}
/** A `RemoteAtomicStampedReference` whose calls give promises, and take effect in call order. */
export class AsyncRemoteAtomicStampedReference<V> extends AsyncRemoteAtomic<LocalAtomicStampedReference<V>> {
  constructor(name: string, initial: V = null as V, stamp = 0, options?: RemoteOptions) {
    checkArity('AsyncRemoteAtomicStampedReference', arguments, 4);
    super(openEntry(new.target, name, [initial, stamp], options));
  }
}

defineType({
  name: 'StampedReference',
  classes: {
    Local: LocalAtomicStampedReference,
    AsyncLocal: AsyncLocalAtomicStampedReference,
    Remote: RemoteAtomicStampedReference,
    AsyncRemote: AsyncRemoteAtomicStampedReference,
  },
  cell: () => new HeapCell(check, isDeeplyEqual),
  encode,
  decode: decodeReference,
  copy: copyReference,
  routes: { ...taggedRoutes(encode), getStamp: 'read', snapshot: 'read', attemptStamp: 'transaction' },
});

/** Gets or creates the local atomic of this name on this thread. */
export function localAtomicStampedReference<V>(
  name: string,
  initial: V = null as V,
  stamp = 0,
): LocalAtomicStampedReference<V> {
  checkArity('localAtomicStampedReference', arguments, 3, ONLY_REMOTE);
  return nameLocal(name, new LocalAtomicStampedReference(initial, stamp));
}

/** Gets or creates the remote atomic of this name. */
export function remoteAtomicStampedReference<V>(
  name: string,
  initial: V = null as V,
  stamp = 0,
  options?: RemoteOptions,
): RemoteAtomicStampedReference<V> {
  checkArity('remoteAtomicStampedReference', arguments, 4);
  return new RemoteAtomicStampedReference(name, initial, stamp, options);
}
