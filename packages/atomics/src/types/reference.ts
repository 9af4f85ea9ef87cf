// biome-ignore-all lint/suspicious/noUnsafeDeclarationMerging: defineType supplies the merged methods

import { checkArity } from '@fanfold/workers/internal';
import { ONLY_REMOTE, UNNAMED } from '../arities.ts';
import { HeapCell } from '../cells/heap-cell.ts';
import type { AsyncMethods, Blocking, Methods, NonBlocking } from '../forms.ts';
import { AsyncLocalAtomic, holding } from '../local/local-atomic.ts';
import { nameLocal } from '../local/names.ts';
import { UpdatableAtomic } from '../local/value-atomic.ts';
import type { RemoteOptions } from '../remote/entry.ts';
import { copyReference, decodeReference, encodeReference, isDeeplyEqual } from '../remote/reference-text.ts';
import { AsyncRemoteAtomic, openEntry, RemoteAtomic } from '../remote/remote-atomic.ts';
import { defineType } from './define-type.ts';
import { referenceRoutes } from './routes.ts';

const accept = <V>(value: unknown): V => value as V;

/** Any value, replaced atomically. */
export interface AtomicReference<V> extends Blocking<UpdatableAtomic<V>, AsyncAtomicReference<V>> {}
/** An `AtomicReference` whose calls give promises. */
export interface AsyncAtomicReference<V> extends NonBlocking<UpdatableAtomic<V>> {}

/** A reference for one thread. References compare by `Object.is`. */
export class LocalAtomicReference<V> extends UpdatableAtomic<V, AsyncLocalAtomicReference<V>> {
  constructor(initial: V = null as V) {
    checkArity('LocalAtomicReference', arguments, 1, UNNAMED);
    super(holding(new HeapCell(accept<V>, Object.is), initial));
  }
}

export interface AsyncLocalAtomicReference<V> extends AsyncMethods<UpdatableAtomic<V>> {}
/** A `LocalAtomicReference` whose calls give promises, which are already settled. */
export class AsyncLocalAtomicReference<V> extends AsyncLocalAtomic {
  constructor(initial: V = null as V) {
    checkArity('AsyncLocalAtomicReference', arguments, 1, UNNAMED);
    super(new LocalAtomicReference(initial));
  }
}

export interface RemoteAtomicReference<V> extends Methods<UpdatableAtomic<V>> {}
/** A named reference, held by an owner as a copy, and compared by deep equality. Calls block. */
export class RemoteAtomicReference<V> extends RemoteAtomic<LocalAtomicReference<V>, AsyncRemoteAtomicReference<V>> {
  constructor(name: string, initial: V = null as V, options?: RemoteOptions) {
    checkArity('RemoteAtomicReference', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

export interface AsyncRemoteAtomicReference<V> extends AsyncMethods<UpdatableAtomic<V>> {}
/** A `RemoteAtomicReference` whose calls give promises, and take effect in call order. */
export class AsyncRemoteAtomicReference<V> extends AsyncRemoteAtomic<LocalAtomicReference<V>> {
  constructor(name: string, initial: V = null as V, options?: RemoteOptions) {
    checkArity('AsyncRemoteAtomicReference', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

defineType({
  name: 'Reference',
  classes: {
    Local: LocalAtomicReference,
    AsyncLocal: AsyncLocalAtomicReference,
    Remote: RemoteAtomicReference,
    AsyncRemote: AsyncRemoteAtomicReference,
  },
  cell: () => new HeapCell(accept, isDeeplyEqual),
  encode: encodeReference,
  decode: decodeReference,
  copy: copyReference,
  routes: referenceRoutes(encodeReference),
});

/** Gets or creates the local atomic of this name on this thread. */
export function localAtomicReference<V>(name: string, initial: V = null as V): LocalAtomicReference<V> {
  checkArity('localAtomicReference', arguments, 2, ONLY_REMOTE);
  return nameLocal(name, new LocalAtomicReference(initial));
}

/** Gets or creates the remote atomic of this name. */
export function remoteAtomicReference<V>(
  name: string,
  initial: V = null as V,
  options?: RemoteOptions,
): RemoteAtomicReference<V> {
  checkArity('remoteAtomicReference', arguments, 3);
  return new RemoteAtomicReference(name, initial, options);
}
