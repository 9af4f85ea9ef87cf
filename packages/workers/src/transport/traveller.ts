import type { AnyFunction, Role } from '../lambdas/lambda.ts';
import { processWide } from '../platform/process-wide.ts';

/** The method by which one of the library's own objects says how it reaches another thread. */
export const TRAVEL: unique symbol = Symbol.for('fanfold.1.travel');

export interface Passport {
  /** The name given to {@link defineTraveller}. */
  readonly type: string;
  /** Data from which the object is rebuilt: anything that a lambda could capture, functions included. */
  readonly state: unknown;
  /** Whether its methods act on state that all threads share, as an atomic's do. Otherwise they are pure. */
  readonly isShared: boolean;
  /** The user's functions inside `state`, each with what it will be passed. */
  readonly lambdas?: readonly (readonly [AnyFunction, readonly Role[]])[];
}

export interface Traveller {
  /** A string says why this particular object cannot travel. */
  [TRAVEL](): Passport | string;
}

export const revivers: Map<string, (state: never) => unknown> = processWide('revivers', () => new Map());

export function defineTraveller<State>(type: string, revive: (state: State) => unknown): void {
  if (!revivers.has(type)) revivers.set(type, revive);
}

/** The library's own classes and namespaces, which every thread has, by name and by value. */
export const residents: { readonly byName: Map<string, object>; readonly names: WeakMap<object, string> } = processWide(
  'residents',
  () => ({ byName: new Map(), names: new WeakMap() }),
);

/** Lets lambdas use `values` on workers. Calling one, or its methods, has no effect beyond the callbacks it is given. */
export function defineResidents(values: Record<string, object>): void {
  for (const [name, value] of Object.entries(values)) {
    if (!residents.byName.has(name)) residents.byName.set(name, value);
    residents.names.set(value, name);
  }
}
