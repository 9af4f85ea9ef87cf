export * from '#platform';
export type * from './channel.ts';
export * from './describe-value.ts';
export * from './process-wide.ts';
export * from './shared-memory.ts';
export * from './thread.ts';
