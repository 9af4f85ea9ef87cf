import type { AnyNode } from 'acorn';
import { processWide } from '../platform/process-wide.ts';
import { isObject } from './intrinsics.ts';
import type { AnyFunction } from './lambda.ts';
import { sourceOf } from './source.ts';
import { soleResult, writtenKey } from './tree.ts';

interface Captured {
  readonly values: object;
  /** The properties of `values` as `make` saw them. */
  readonly snapshot: PropertyDescriptorMap;
  readonly make: AnyFunction;
}

const captures = processWide('captures', () => new WeakMap<object, Captured>());

/**
 * Makes an ordinary function that carries its values with it, for runtimes in which closures cannot be read.
 * There, `make` must do nothing but return the function.
 *
 * @example
 * stream.filter(capture({ limit }, ({ limit }) => (d) => d > limit));
 */
export function capture<Values extends object, Made extends (...args: never[]) => unknown>(
  values: Values,
  make: (values: Values) => Made,
): Made {
  if (!isObject(values) || typeof make !== 'function') {
    throw new TypeError('capture() takes an object and a function, as in capture({ k }, ({ k }) => (x) => x > k)');
  }
  const snapshot = Object.getOwnPropertyDescriptors(values);
  const made = make(values);
  if (typeof made !== 'function') {
    throw new TypeError(`capture() needs its second argument to return a function, but it returned ${typeof made}`);
  }
  if (!captures.has(made)) captures.set(made, { values, snapshot, make });
  return made;
}

/** The variables of `make` that a function from `capture()` sees. Those whose value is unknown map to undefined. */
export function capturedVariables(fn: object): Map<string, { value: unknown } | undefined> | undefined {
  const captured = captures.get(fn);
  const source = captured && sourceOf(captured.make);
  if (!captured || !source || !('params' in source.node)) return undefined;
  const { params, body } = source.node;
  const made = soleResult(body);
  // Anything but a function written in place could have a closure of its own.
  if (!made || !('params' in made)) return undefined;

  const variables = new Map<string, { value: unknown } | undefined>();
  for (const [node, { name }] of source.locals) if (node.start < body.start) variables.set(name, undefined);
  const [pattern] = params as AnyNode[];
  if (pattern?.type === 'Identifier') variables.set(pattern.name, { value: captured.values });
  for (const part of pattern?.type === 'ObjectPattern' ? pattern.properties : []) {
    if (part.type !== 'Property' || part.value.type !== 'Identifier') continue;
    const key = writtenKey(part);
    const property = key !== undefined && Object.hasOwn(captured.snapshot, key) ? captured.snapshot[key] : undefined;
    if (property && 'value' in property) variables.set(part.value.name, { value: property.value });
  }
  return variables;
}
