export * from './pool.ts';
export type * from './scheduler.ts';
