// Reads what captured arrays, Sets, Maps and objects hold at present, without running any of the user's code.

import { intrinsicPath, peek } from '@fanfold/lambdas/internal';
import { isProxy, isTypedArray, type TypedArray, typedArrayClass, typedArrayName } from '@fanfold/workers/internal';
import { Unsupported } from './unsupported.ts';

export type Contents = readonly unknown[] | TypedArray;

export interface Keyed {
  readonly keys: Contents;
  readonly values: Contents;
}

/** A collection is read anew for each query. */
export const MOST_READ = 2 ** 21;

export const TOO_LARGE = 'is too large to copy for each query; look it up as `table[x]` in a typed array from share()';

/** The path of the built-in function that `object` has under `key`, such as "Set.prototype.has". */
export function builtInAt(object: object, key: PropertyKey): string | undefined {
  const method = peek(object, key)?.value;
  return typeof method === 'function' ? intrinsicPath(method) : undefined;
}

/** Undefined unless it is an array or a typed array. */
export function lengthOf(object: unknown): number | undefined {
  if (isProxy(object)) return undefined;
  if (Array.isArray(object)) return object.length;
  return isTypedArray(object) ? Reflect.get(Object.getPrototypeOf(Int8Array.prototype), 'length', object) : undefined;
}

/** The elements of an array or a typed array. */
export function elementsOf(array: object): Contents {
  const length = lengthOf(array) ?? 0;
  if (isTypedArray(array)) {
    const Type = typedArrayClass(typedArrayName(array));
    const isPlain = Object.getPrototypeOf(array) === Type.prototype && !Object.hasOwn(array, 'length');
    return isPlain || length === 0 ? array : new Type(array.buffer, array.byteOffset, length);
  }
  if (length > MOST_READ) throw new Unsupported(TOO_LARGE);
  return Array.from({ length }, (_, at) => {
    const property = Object.getOwnPropertyDescriptor(array, at);
    if (property && 'value' in property) return property.value;
    throw new Unsupported('reads an array with holes or getters; fill a copy with Array.from() outside the lambda');
  });
}

/** The entries of a Set or a Map, as its `forEach` gives them. */
export function entriesOf(collection: object, type: 'Set' | 'Map'): Keyed {
  const { prototype } = type === 'Set' ? Set : Map;
  if (builtInAt(prototype, 'forEach') !== `${type}.prototype.forEach`) {
    throw new Unsupported(`needs \`${type}.prototype.forEach\`, which is patched; leave built-ins as they are`);
  }
  const [keys, values]: unknown[][] = [[], []];
  const add = (value: unknown, key: unknown): void => {
    if (keys.push(key) > MOST_READ) throw new Unsupported(TOO_LARGE);
    if (type === 'Map') values.push(value);
  };
  try {
    Reflect.apply(prototype.forEach, collection, [add]);
  } catch (error) {
    throw error instanceof Unsupported ? error : new Unsupported(`is no real ${type}; make one with new ${type}()`);
  }
  return { keys, values: type === 'Map' ? values : keys };
}

/** The properties of a plain object that a number can name. Undefined for any other object. */
export function numberedFieldsOf(object: object): Keyed | undefined {
  const prototype = isProxy(object) ? object : Object.getPrototypeOf(object);
  if (prototype && intrinsicPath(prototype) !== 'Object.prototype') return undefined;
  const names = Object.getOwnPropertyNames(object).filter((name) => String(Number(name)) === name);
  const properties = names.map((name) => Object.getOwnPropertyDescriptor(object, name) as PropertyDescriptor);
  if (!properties.every((property) => 'value' in property)) return undefined;
  return { keys: names.map(Number), values: properties.map(({ value }) => value) };
}
