// biome-ignore-all lint/suspicious/noUnsafeDeclarationMerging: defineType supplies the merged methods

import { checkArity } from '@fanfold/workers/internal';
import { ONLY_REMOTE, UNNAMED } from '../arities.ts';
import { LongCell } from '../cells/shared-cells.ts';
import type { AsyncMethods, Blocking, Methods, NonBlocking } from '../forms.ts';
import { AsyncLocalAtomic, holding } from '../local/local-atomic.ts';
import { nameLocal } from '../local/names.ts';
import { NumberAtomic } from '../local/number-atomic.ts';
import type { RemoteOptions } from '../remote/entry.ts';
import { AsyncRemoteAtomic, openEntry, RemoteAtomic } from '../remote/remote-atomic.ts';
import { checkLong } from '../values.ts';
import { defineType } from './define-type.ts';
import { numberRoutes } from './routes.ts';

const encode = (value: unknown): string => String(checkLong(value));

/** A 64-bit signed integer that wraps on overflow. */
export interface AtomicLong extends Blocking<NumberAtomic<bigint>, AsyncAtomicLong> {}
/** An `AtomicLong` whose calls give promises. */
export interface AsyncAtomicLong extends NonBlocking<NumberAtomic<bigint>> {}

/** A lock-free 64-bit integer, in memory that every thread can share. */
export class LocalAtomicLong extends NumberAtomic<bigint, AsyncLocalAtomicLong> {
  constructor(initial: bigint | number = 0n) {
    checkArity('LocalAtomicLong', arguments, 1, UNNAMED);
    super(holding(new LongCell(), initial));
  }
}

export interface AsyncLocalAtomicLong extends AsyncMethods<NumberAtomic<bigint>> {}
/** A `LocalAtomicLong` whose calls give promises, which are already settled. */
export class AsyncLocalAtomicLong extends AsyncLocalAtomic {
  constructor(initial: bigint | number = 0n) {
    checkArity('AsyncLocalAtomicLong', arguments, 1, UNNAMED);
    super(new LocalAtomicLong(initial));
  }
}

export interface RemoteAtomicLong extends Methods<NumberAtomic<bigint>> {}
/** A named 64-bit integer, held by an owner. Calls block. */
export class RemoteAtomicLong extends RemoteAtomic<LocalAtomicLong, AsyncRemoteAtomicLong> {
  constructor(name: string, initial: bigint | number = 0n, options?: RemoteOptions) {
    checkArity('RemoteAtomicLong', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

export interface AsyncRemoteAtomicLong extends AsyncMethods<NumberAtomic<bigint>> {}
/** A `RemoteAtomicLong` whose calls give promises, and take effect in call order. */
export class AsyncRemoteAtomicLong extends AsyncRemoteAtomic<LocalAtomicLong> {
  constructor(name: string, initial: bigint | number = 0n, options?: RemoteOptions) {
    checkArity('AsyncRemoteAtomicLong', arguments, 3);
    super(openEntry(new.target, name, initial, options));
  }
}

defineType({
  name: 'Long',
  classes: {
    Local: LocalAtomicLong,
    AsyncLocal: AsyncLocalAtomicLong,
    Remote: RemoteAtomicLong,
    AsyncRemote: AsyncRemoteAtomicLong,
  },
  cell: (place) => new LongCell(place),
  encode,
  decode: BigInt,
  routes: numberRoutes(encode, 64),
});

/** Gets or creates the local atomic of this name on this thread. */
export function localAtomicLong(name: string, initial: bigint | number = 0n): LocalAtomicLong {
  checkArity('localAtomicLong', arguments, 2, ONLY_REMOTE);
  return nameLocal(name, new LocalAtomicLong(initial));
}

/** Gets or creates the remote atomic of this name. */
export function remoteAtomicLong(
  name: string,
  initial: bigint | number = 0n,
  options?: RemoteOptions,
): RemoteAtomicLong {
  checkArity('remoteAtomicLong', arguments, 3);
  return new RemoteAtomicLong(name, initial, options);
}
