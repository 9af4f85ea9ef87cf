export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Gives back what a lambda of `op` returned, unless that is a promise. */
export function settled<T>(result: T, op: string): T {
  if (!isThenable(result)) return result;
  // Nobody will await it, and its failure must not end the process on top of this error.
  result.then(undefined, () => {});
  throw new TypeError(
    `${op} got a promise. Lambdas must be synchronous: await the values before the stream, or do the async work in forEach.`,
  );
}

/** Whether a predicate's result counts as true. */
export function holds(result: unknown, op: string): boolean {
  return result === true || (result !== false && Boolean(settled(result, op)));
}
