export * from './process-wide.ts';
