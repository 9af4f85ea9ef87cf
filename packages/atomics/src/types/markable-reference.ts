// biome-ignore-all lint/suspicious/noUnsafeDeclarationMerging: defineType supplies the merged methods

import { checkArity } from '@fanfold/workers/internal';
import { ONLY_REMOTE, UNNAMED } from '../arities.ts';
import { HeapCell } from '../cells/heap-cell.ts';
import type { AsyncMethods, Blocking, Methods, NonBlocking } from '../forms.ts';
import { AsyncLocalAtomic, holding } from '../local/local-atomic.ts';
import { nameLocal } from '../local/names.ts';
import { checkTagged, MarkableAtomic } from '../local/tagged-atomic.ts';
import type { RemoteOptions } from '../remote/entry.ts';
import { copyReference, decodeReference, encodeReference, isDeeplyEqual } from '../remote/reference-text.ts';
import { AsyncRemoteAtomic, openEntry, RemoteAtomic } from '../remote/remote-atomic.ts';
import { checkBoolean } from '../values.ts';
import { defineType } from './define-type.ts';
import { taggedRoutes } from './routes.ts';

const check = checkTagged(checkBoolean);
const encode = (pair: unknown): string => encodeReference(check(pair));

/** A reference and a boolean mark that change together. */
export interface AtomicMarkableReference<V> extends Blocking<MarkableAtomic<V>, AsyncAtomicMarkableReference<V>> {}
/** An `AtomicMarkableReference` whose calls give promises. */
export interface AsyncAtomicMarkableReference<V> extends NonBlocking<MarkableAtomic<V>> {}

/** A reference and mark for one thread. References compare by `Object.is`. */
export class LocalAtomicMarkableReference<V> extends MarkableAtomic<V, AsyncLocalAtomicMarkableReference<V>> {
  constructor(initial: V = null as V, mark = false) {
    checkArity('LocalAtomicMarkableReference', arguments, 2, UNNAMED);
    super(holding(new HeapCell(checkTagged<V, boolean>(checkBoolean), Object.is), [initial, mark]));
  }
}

export interface AsyncLocalAtomicMarkableReference<V> extends AsyncMethods<MarkableAtomic<V>> {}
/** A `LocalAtomicMarkableReference` whose calls give promises, which are already settled. */
export class AsyncLocalAtomicMarkableReference<V> extends AsyncLocalAtomic {
  constructor(initial: V = null as V, mark = false) {
    checkArity('AsyncLocalAtomicMarkableReference', arguments, 2, UNNAMED);
    super(new LocalAtomicMarkableReference(initial, mark));
  }
}

export interface RemoteAtomicMarkableReference<V> extends Methods<MarkableAtomic<V>> {}
/** A named reference and mark, held by an owner as a copy, and compared by deep equality. Calls block. */
export class RemoteAtomicMarkableReference<V> extends RemoteAtomic<
  LocalAtomicMarkableReference<V>,
  AsyncRemoteAtomicMarkableReference<V>
> {
  constructor(name: string, initial: V = null as V, mark = false, options?: RemoteOptions) {
    checkArity('RemoteAtomicMarkableReference', arguments, 4);
    super(openEntry(new.target, name, [initial, mark], options));
  }
}

export interface AsyncRemoteAtomicMarkableReference<V> extends AsyncMethods<MarkableAtomic<V>> {}
/** A `RemoteAtomicMarkableReference` whose calls give promises, and take effect in call order. */
export class AsyncRemoteAtomicMarkableReference<V> extends AsyncRemoteAtomic<LocalAtomicMarkableReference<V>> {
  constructor(name: string, initial: V = null as V, mark = false, options?: RemoteOptions) {
    checkArity('AsyncRemoteAtomicMarkableReference', arguments, 4);
    super(openEntry(new.target, name, [initial, mark], options));
  }
}

defineType({
  name: 'MarkableReference',
  classes: {
    Local: LocalAtomicMarkableReference,
    AsyncLocal: AsyncLocalAtomicMarkableReference,
    Remote: RemoteAtomicMarkableReference,
    AsyncRemote: AsyncRemoteAtomicMarkableReference,
  },
  cell: () => new HeapCell(check, isDeeplyEqual),
  encode,
  decode: decodeReference,
  copy: copyReference,
  routes: { ...taggedRoutes(encode), isMarked: 'read', snapshot: 'read', attemptMark: 'transaction' },
});

/** Gets or creates the local atomic of this name on this thread. */
export function localAtomicMarkableReference<V>(
  name: string,
  initial: V = null as V,
  mark = false,
): LocalAtomicMarkableReference<V> {
  checkArity('localAtomicMarkableReference', arguments, 3, ONLY_REMOTE);
  return nameLocal(name, new LocalAtomicMarkableReference(initial, mark));
}

/** Gets or creates the remote atomic of this name. */
export function remoteAtomicMarkableReference<V>(
  name: string,
  initial: V = null as V,
  mark = false,
  options?: RemoteOptions,
): RemoteAtomicMarkableReference<V> {
  checkArity('remoteAtomicMarkableReference', arguments, 4);
  return new RemoteAtomicMarkableReference(name, initial, mark, options);
}
