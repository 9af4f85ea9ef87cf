export * from './traveller.ts';
