// The types of an atomic's four classes (local or remote, blocking or async), derived from its local class.
import type { AtomicHandle, Portable } from './handle.ts';

/** The operations of a local class. */
export type Methods<Meaning> = Omit<Meaning, 'async' | keyof Portable>;

/** The same operations, each giving a promise. */
export type AsyncMethods<Meaning> = Promised<Omit<Methods<Meaning>, 'toString'>>;

type Promised<Operations> = {
  [Name in keyof Operations]: Operations[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Result>
    : never;
};

/** What the local and remote classes of one type have in common. */
export type Blocking<Meaning, Async> = Methods<Meaning> & {
  /** The promise view of the same value. */
  async(): Async;
  /** A cloneable value for your own worker, where `fromHandle` gives this same atomic. */
  toHandle(): AtomicHandle<Blocking<Meaning, Async>>;
};

/** What their promise views have in common. */
export type NonBlocking<Meaning> = AsyncMethods<Meaning> & {
  /** A cloneable value for your own worker, where `fromHandle` gives this same atomic. */
  toHandle(): AtomicHandle<NonBlocking<Meaning>>;
};
