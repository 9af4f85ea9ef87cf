/**
 * One value for each thread, however many copies of this library it has loaded (ESM, CJS, a worker's program).
 * What is stored must be usable by another copy's code: no `instanceof`, no private fields read from outside.
 */
export function processWide<T>(name: string, create: () => T): T {
  const globals = globalThis as Record<symbol, T | undefined>;
  const key = Symbol.for(`fanfold.1.${name}`);
  if (!(key in globals)) Object.defineProperty(globals, key, { value: create() });
  return globals[key] as T;
}
