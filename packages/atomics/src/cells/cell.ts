import type { Place } from './lines.ts';

/** Where a local atomic keeps its value. Only values that have passed `check` are given to the other methods. */
export interface Cell<V> {
  /** Undefined for a cell that belongs to its thread. */
  readonly place?: Place<ArrayBufferView>;
  check(value: unknown): V;
  same(a: unknown, b: unknown): boolean;
  load(): V;
  /** This and `compareExchange` give the value that was there. */
  exchange(value: V): V;
  compareExchange(expected: V, value: V): V;
}

export interface NumberCell<V> extends Cell<V> {
  readonly one: V;
  readonly minusOne: V;
  /** Gives the value that was there. */
  add(delta: V): V;
  /** The sum, wrapped as `add` wraps it. */
  plus(a: V, b: V): V;
}
