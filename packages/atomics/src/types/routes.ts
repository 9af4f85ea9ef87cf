// How each family of methods reaches an owner. The types make sure that no method is left out.
import type { Route } from '../atomic-type.ts';
import type { Methods } from '../forms.ts';
import type { NumberAtomic } from '../local/number-atomic.ts';
import type { TaggedAtomic } from '../local/tagged-atomic.ts';
import type { UpdatableAtomic, ValueAtomic } from '../local/value-atomic.ts';

type Routes<Meaning> = Record<keyof Methods<Meaning>, Route>;
type Encode = (value: unknown) => string;

const UPDATES = {
  getAndUpdate: 'transaction',
  updateAndGet: 'transaction',
  getAndAccumulate: 'transaction',
  accumulateAndGet: 'transaction',
} as const;

/** For values that are equal only when their texts are. */
export function valueRoutes(encode: Encode): Routes<ValueAtomic<unknown>> {
  const set: Route = (value) => ({ op: 'set', value: encode(value) });
  const swap: Route = (expected, value) => ({ op: 'swap', expected: encode(expected), value: encode(value) });
  return { get: 'read', toString: 'read', set, getAndSet: set, compareAndSet: swap, compareAndExchange: swap };
}

/** Equal references can differ in text, by the order of their keys, so they are compared here. */
export function referenceRoutes(encode: Encode): Routes<UpdatableAtomic<unknown>> {
  return { ...valueRoutes(encode), ...UPDATES, compareAndSet: 'transaction', compareAndExchange: 'transaction' };
}

export function numberRoutes(encode: Encode, bits: 32 | 64): Routes<NumberAtomic<number>> {
  const add: Route = (delta) => ({ op: 'add', delta: encode(delta), bits });
  const increment: Route = () => ({ op: 'add', delta: '1', bits });
  const decrement: Route = () => ({ op: 'add', delta: '-1', bits });
  return {
    ...valueRoutes(encode),
    ...UPDATES,
    getAndAdd: add,
    addAndGet: add,
    getAndIncrement: increment,
    incrementAndGet: increment,
    getAndDecrement: decrement,
    decrementAndGet: decrement,
    longValue: 'read',
    intValue: 'read',
    shortValue: 'read',
    byteValue: 'read',
    doubleValue: 'read',
    floatValue: 'read',
  };
}

export function taggedRoutes(encode: Encode): Routes<TaggedAtomic<unknown, unknown, unknown>> {
  const set: Route = (reference, tag) => ({ op: 'set', value: encode([reference, tag]) });
  return { get: 'read', getReference: 'read', toString: 'read', set, compareAndSet: 'transaction' };
}
