// The part of the internals that needs no parser, so that `fanfold/atomics` loads none.
export { OwnerUnavailableError } from './errors.ts';
export * from './memory/typed-array.ts';
export * from './platform/index.ts';
export * from './transport/traveller.ts';
