// The part of the internals that needs no parser, for code that loads at start-up.
export { BoundedCache } from './read/bounded-cache.ts';
export { isNative } from './read/function-text.ts';
export type { AnyFunction, Role } from './read/lambda.ts';
export { takesOneArgument } from './read/parameters.ts';
export { isPlainData } from './transport/plain-data.ts';
export * from './transport/traveller.ts';
