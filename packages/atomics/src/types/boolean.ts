// biome-ignore-all lint/suspicious/noUnsafeDeclarationMerging: defineType supplies the merged methods

import { checkArity } from '@fanfold/workers/internal';
import { ONLY_REMOTE, UNNAMED } from '../arities.ts';
import { BooleanCell } from '../cells/shared-cells.ts';
import type { AsyncMethods, Blocking, Methods, NonBlocking } from '../forms.ts';
import { AsyncLocalAtomic, holding } from '../local/local-atomic.ts';
import { nameLocal } from '../local/names.ts';
import { ValueAtomic } from '../local/value-atomic.ts';
import type { RemoteOptions } from '../remote/entry.ts';
import { AsyncRemoteAtomic, openEntry, RemoteAtomic } from '../remote/remote-atomic.ts';
import { checkBoolean } from '../values.ts';
import { defineType } from './define-type.ts';
import { valueRoutes } from './routes.ts';

const encode = (value: unknown): string => String(checkBoolean(value));

/** A flag that changes atomically. */
export interface AtomicBoolean extends Blocking<ValueAtomic<boolean>, AsyncAtomicBoolean> {}
/** An `AtomicBoolean` whose calls give promises. */
export interface AsyncAtomicBoolean extends NonBlocking<ValueAtomic<boolean>> {}

/** A lock-free flag, in memory that every thread can share. */
export class LocalAtomicBoolean extends ValueAtomic<boolean, AsyncLocalAtomicBoolean> {
  constructor(initial = false) {
    checkArity('LocalAtomicBoolean', arguments, 1, UNNAMED);
    super(holding(new BooleanCell(), initial));
  }
}

export interface AsyncLocalAtomicBoolean extends AsyncMethods<ValueAtomic<boolean>> {}
/** A `LocalAtomicBoolean` whose calls give promises, which are already settled. */
export class AsyncLocalAtomicBoolean extends AsyncLocalAtomic {
  constructor(initial = false) {
    checkArity('AsyncLocalAtomicBoolean', arguments, 1, UNNAMED);
    super(new LocalAtomicBoolean(initial));
  }
}

export interface RemoteAtomicBoolean extends Methods<ValueAtomic<boolean>> {}
/** A named flag, held by an owner. Calls block. */
export class RemoteAtomicBoolean extends RemoteAtomic<LocalAtomicBoolean, AsyncRemoteAtomicBoolean> {
  constructor(name: string, initial = false, options?: RemoteOptions) {
    checkArity('RemoteAtomicBoolean', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

export interface AsyncRemoteAtomicBoolean extends AsyncMethods<ValueAtomic<boolean>> {}
/** A `RemoteAtomicBoolean` whose calls give promises, and take effect in call order. */
export class AsyncRemoteAtomicBoolean extends AsyncRemoteAtomic<LocalAtomicBoolean> {
  constructor(name: string, initial = false, options?: RemoteOptions) {
    checkArity('AsyncRemoteAtomicBoolean', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

defineType({
  name: 'Boolean',
  classes: {
    Local: LocalAtomicBoolean,
    AsyncLocal: AsyncLocalAtomicBoolean,
    Remote: RemoteAtomicBoolean,
    AsyncRemote: AsyncRemoteAtomicBoolean,
  },
  cell: (place) => new BooleanCell(place),
  encode,
  decode: (text) => text === 'true',
  routes: valueRoutes(encode),
});

/** Gets or creates the local atomic of this name on this thread. */
export function localAtomicBoolean(name: string, initial = false): LocalAtomicBoolean {
  checkArity('localAtomicBoolean', arguments, 2, ONLY_REMOTE);
  return nameLocal(name, new LocalAtomicBoolean(initial));
}

/** Gets or creates the remote atomic of this name. */
export function remoteAtomicBoolean(name: string, initial = false, options?: RemoteOptions): RemoteAtomicBoolean {
  checkArity('remoteAtomicBoolean', arguments, 3);
  return new RemoteAtomicBoolean(name, initial, options);
}
