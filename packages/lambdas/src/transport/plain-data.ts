import { hasNamedProperties, isProxy, isShared, isTypedArray, residents } from '@fanfold/workers/internal';
import { builtInClassOf, isObject } from '../read/intrinsics.ts';
import { chargeScan, isScanLimited, SCAN_MS } from './scan-limit.ts';

/** Whether a structured clone keeps an object's own shape, or the object has to be rebuilt. */
export type Copying = 'clone' | 'rebuild';

// Listing a long array's keys makes a string for each index.
const MAX_LISTED_LENGTH = 64;
const MAX_SPARE_BYTES = 64 * 1024;

const lookUpGetter: (this: object, key: number) => unknown = Reflect.get(Object.prototype, '__lookupGetter__');

/** Whether a value has an identity to keep. */
export const isReference = (value: unknown): value is object | symbol => isObject(value) || typeof value === 'symbol';

/** The built-in class of which `object` is a direct instance. One without a prototype counts as an Object. */
export function classOf(object: object): string | undefined {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === Object.prototype || prototype === null) return 'Object';
  return prototype === Array.prototype ? 'Array' : isProxy(prototype) ? undefined : builtInClassOf(prototype);
}

/** The first built-in class on an object's prototype chain. */
export function baseClassOf(object: object): string | undefined {
  let link = object;
  while (!classOf(link) && !isProxy(link)) link = Object.getPrototypeOf(link);
  return isProxy(link) ? undefined : classOf(link);
}

function scanRecord(object: object, children: unknown[]): Copying | undefined {
  if (residents.names.has(object)) return undefined;
  let isUsual = Object.getPrototypeOf(object) !== null;
  for (const key of Reflect.ownKeys(object)) {
    const property = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
    if (typeof key === 'symbol' || !property.enumerable || property.writable === undefined) return undefined;
    if (!property.writable || !property.configurable) isUsual = false;
    if (isReference(property.value)) children.push(property.value);
  }
  return isUsual ? 'clone' : 'rebuild';
}

function scanArray(array: unknown[], children: unknown[], mayHaveGetters: boolean): Copying | undefined {
  if (mayHaveGetters) {
    const keys = array.length <= MAX_LISTED_LENGTH || hasNamedProperties(array) ? Reflect.ownKeys(array) : [];
    const extras = keys.slice(keys.indexOf('length') + 1);
    if (extras.some((key) => typeof key === 'symbol' || !isDataAt(array, key))) return undefined;
    for (let i = 0; i < array.length; i++) if (lookUpGetter.call(array, i)) return undefined;
  }
  const values = Object.values(array);
  for (let i = 0; i < values.length; i++) if (isReference(values[i])) children.push(values[i]);
  return 'clone';
}

function isDataAt(object: object, key: PropertyKey): boolean {
  const property = Object.getOwnPropertyDescriptor(object, key);
  return property?.enumerable === true && 'value' in property;
}

function scanBuiltIn(object: object, type: string, children: unknown[]): Copying | undefined {
  if (ArrayBuffer.isView(object)) {
    const isTyped = isTypedArray(object);
    const length = isTyped ? object.length : 0;
    const isLong = isTyped && length > MAX_LISTED_LENGTH;
    if (isLong ? hasNamedProperties(object) : Reflect.ownKeys(object).length > length) return undefined;
    if (isTyped && isShared(object)) return 'rebuild';
    children.push(object.buffer);
    return 'clone';
  }
  const keys = Reflect.ownKeys(object).length;
  const push = (value: unknown) => isReference(value) && children.push(value);
  switch (type) {
    case 'Map':
      Map.prototype.forEach.call(object, (value, key) => {
        push(key);
        push(value);
      });
      break;
    case 'Set':
      Set.prototype.forEach.call(object, push);
      break;
    case 'RegExp':
      return keys > 1 ? undefined : (object as RegExp).lastIndex === 0 ? 'clone' : 'rebuild';
    case 'Date':
      Date.prototype.getTime.call(object);
      break;
    case 'ArrayBuffer':
    case 'SharedArrayBuffer':
      // Throws if the buffer is detached.
      new DataView(object as ArrayBuffer);
      break;
    default:
      return undefined;
  }
  return keys === 0 ? 'clone' : undefined;
}

function charge(object: object, type: string): void {
  const dataAt = (key: number): unknown => Object.getOwnPropertyDescriptor(object, key)?.value;
  const items = itemsIn(object, type);
  const holdsObjects = type === 'Array' && items > 0 && isObject(dataAt(0)) && dataAt(0) !== dataAt(items - 1);
  chargeScan(SCAN_MS.object + items * SCAN_MS.item, holdsObjects ? items * SCAN_MS.object : 0);
}

/** How many values a list, a Set or a Map holds, keys included. */
export function itemsIn(object: object, type: string | undefined): number {
  if (Array.isArray(object)) return object.length;
  if (type === 'Map') return 2 * builtInCount(Map, 'size', object);
  return type === 'Set' ? builtInCount(Set, 'size', object) : 0;
}

export function builtInCount(type: { prototype: object }, getter: string, object: object): number {
  try {
    return Reflect.get(type.prototype, getter, object);
  } catch {
    // It has the built-in's prototype without being one.
    return 0;
  }
}

/** Adds the references that a piece of data holds to `children`. Undefined if the object is more than data. */
export function scanData(object: object, children: unknown[], mayHaveGetters = true): Copying | undefined {
  const type = typeof object === 'function' || isProxy(object) ? undefined : classOf(object);
  if (!type || (type === 'Array') !== Array.isArray(object)) return undefined;
  if (isScanLimited()) charge(object, type);
  let copying: Copying | undefined;
  try {
    if (type === 'Object') copying = scanRecord(object, children);
    else if (type === 'Array') copying = scanArray(object as unknown[], children, mayHaveGetters);
    else copying = scanBuiltIn(object, type, children);
  } catch {
    // It has a built-in's prototype without being one.
    return undefined;
  }
  return copying && (Object.isExtensible(object) ? copying : 'rebuild');
}

/** Data that a lambda could change without seeming to, or that would take a far larger buffer along. */
function isUnsafeToCopy(object: object): boolean {
  if (ArrayBuffer.isView(object)) {
    const spare = object.buffer.byteLength - object.byteLength;
    return !isTypedArray(object) || (!isShared(object) && spare > Math.max(MAX_SPARE_BYTES, object.byteLength));
  }
  const type = classOf(object);
  if (type === 'RegExp') return (object as RegExp).global || (object as RegExp).sticky;
  return type === 'ArrayBuffer' || type === 'SharedArrayBuffer';
}

/**
 * Shows `accept` each object in a graph of plain data with its number of children, short of those already `known`.
 * False if it refuses one, or the graph is more than data.
 */
export function walkPlainData(
  root: unknown,
  accept: (object: object, children: number) => boolean,
  known?: ReadonlySet<object>,
): boolean {
  const pending = [root];
  let seen: Set<object> | undefined;
  while (pending.length > 0) {
    const value = pending.pop();
    if (!isObject(value)) return !isReference(value);
    if (seen?.has(value) || known?.has(value)) continue;
    const waiting = pending.length;
    if (!scanData(value, pending) || isUnsafeToCopy(value) || !accept(value, pending.length - waiting)) return false;
    if (ArrayBuffer.isView(value)) pending.length = waiting;
    if (pending.length > waiting && !known?.has(value)) seen = (seen ?? new Set<object>()).add(value);
  }
  return true;
}

/**
 * Whether a value can be copied to a worker with its meaning intact, has no code in it, and reaches nothing
 * `forbidden`. A typed array counts as its buffer.
 */
export function isPlainData(value: unknown, forbidden?: ReadonlySet<object>): boolean {
  if (!isObject(value)) return typeof value !== 'symbol';
  return walkPlainData(value, (object) => !forbidden?.has(ArrayBuffer.isView(object) ? object.buffer : object));
}
