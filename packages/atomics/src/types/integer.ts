// biome-ignore-all lint/suspicious/noUnsafeDeclarationMerging: defineType supplies the merged methods

import { checkArity } from '@fanfold/workers/internal';
import { ONLY_REMOTE, UNNAMED } from '../arities.ts';
import { IntegerCell } from '../cells/shared-cells.ts';
import type { AsyncMethods, Blocking, Methods, NonBlocking } from '../forms.ts';
import { AsyncLocalAtomic, holding } from '../local/local-atomic.ts';
import { nameLocal } from '../local/names.ts';
import { NumberAtomic } from '../local/number-atomic.ts';
import type { RemoteOptions } from '../remote/entry.ts';
import { AsyncRemoteAtomic, openEntry, RemoteAtomic } from '../remote/remote-atomic.ts';
import { checkInteger } from '../values.ts';
import { defineType } from './define-type.ts';
import { numberRoutes } from './routes.ts';

const encode = (value: unknown): string => String(checkInteger(value));

/** A 32-bit signed integer that wraps on overflow. */
export interface AtomicInteger extends Blocking<NumberAtomic<number>, AsyncAtomicInteger> {}
/** An `AtomicInteger` whose calls give promises. */
export interface AsyncAtomicInteger extends NonBlocking<NumberAtomic<number>> {}

/** A lock-free 32-bit integer, in memory that every thread can share. */
export class LocalAtomicInteger extends NumberAtomic<number, AsyncLocalAtomicInteger> {
  constructor(initial = 0) {
    checkArity('LocalAtomicInteger', arguments, 1, UNNAMED);
    super(holding(new IntegerCell(), initial));
  }
}

export interface AsyncLocalAtomicInteger extends AsyncMethods<NumberAtomic<number>> {}
/** A `LocalAtomicInteger` whose calls give promises, which are already settled. */
export class AsyncLocalAtomicInteger extends AsyncLocalAtomic {
  constructor(initial = 0) {
    checkArity('AsyncLocalAtomicInteger', arguments, 1, UNNAMED);
    super(new LocalAtomicInteger(initial));
  }
}

export interface RemoteAtomicInteger extends Methods<NumberAtomic<number>> {}
/** A named 32-bit integer, held by an owner. Calls block. */
export class RemoteAtomicInteger extends RemoteAtomic<LocalAtomicInteger, AsyncRemoteAtomicInteger> {
  constructor(name: string, initial = 0, options?: RemoteOptions) {
    checkArity('RemoteAtomicInteger', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

export interface AsyncRemoteAtomicInteger extends AsyncMethods<NumberAtomic<number>> {}
/** A `RemoteAtomicInteger` whose calls give promises, and take effect in call order. */
export class AsyncRemoteAtomicInteger extends AsyncRemoteAtomic<LocalAtomicInteger> {
  constructor(name: string, initial = 0, options?: RemoteOptions) {
    checkArity('AsyncRemoteAtomicInteger', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

defineType({
  name: 'Integer',
  classes: {
    Local: LocalAtomicInteger,
    AsyncLocal: AsyncLocalAtomicInteger,
    Remote: RemoteAtomicInteger,
    AsyncRemote: AsyncRemoteAtomicInteger,
  },
  cell: (place) => new IntegerCell(place),
  encode,
  decode: Number,
  routes: numberRoutes(encode, 32),
});

/** Gets or creates the local atomic of this name on this thread. */
export function localAtomicInteger(name: string, initial = 0): LocalAtomicInteger {
  checkArity('localAtomicInteger', arguments, 2, ONLY_REMOTE);
  return nameLocal(name, new LocalAtomicInteger(initial));
}

/** Gets or creates the remote atomic of this name. */
export function remoteAtomicInteger(name: string, initial = 0, options?: RemoteOptions): RemoteAtomicInteger {
  checkArity('remoteAtomicInteger', arguments, 3);
  return new RemoteAtomicInteger(name, initial, options);
}
