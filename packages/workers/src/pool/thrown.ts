// Comlink keeps only an error's name, message and stack, and a structured clone drops its fields.
import * as libraryErrors from '../errors.ts';
import { describeValue } from '../platform/describe-value.ts';

const DEEPEST_CAUSE = 16;

const CLASSES: Record<string, { readonly prototype: Error }> = {
  ...libraryErrors,
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
};

type Field = readonly [key: string, value: Thrown, isEnumerable: boolean];

/** Whatever a program threw, in a form that can always be cloned. */
export type Thrown =
  | { readonly value: unknown }
  | { readonly items: readonly Thrown[] }
  | { readonly className: string | undefined; readonly fields: readonly Field[] };

export function packThrown(value: unknown, depth = 0): Thrown {
  if (depth > DEEPEST_CAUSE) return { value: describeValue(value) };
  if (Array.isArray(value) && value.some((item) => item instanceof Error)) {
    return { items: value.map((item) => packThrown(item, depth + 1)) };
  }
  if (!(value instanceof Error)) {
    try {
      return { value: structuredClone(value) };
    } catch {
      return { value: describeValue(value) };
    }
  }
  const keys = new Set(['name', 'message', ...Object.getOwnPropertyNames(value)]);
  return {
    className: Object.keys(CLASSES).find((name) => Object.prototype.isPrototypeOf.call(CLASSES[name].prototype, value)),
    fields: [...keys].map((key) => [
      key,
      packThrown(Reflect.get(value, key), depth + 1),
      Object.prototype.propertyIsEnumerable.call(value, key),
    ]),
  };
}

export function unpackThrown(thrown: Thrown): unknown {
  if ('value' in thrown) return thrown.value;
  if ('items' in thrown) return thrown.items.map(unpackThrown);
  const error = Object.setPrototypeOf(new Error(), (thrown.className ? CLASSES[thrown.className] : Error).prototype);
  for (const [key, value, enumerable] of thrown.fields) {
    Object.defineProperty(error, key, { value: unpackThrown(value), enumerable, writable: true, configurable: true });
  }
  return error;
}
