export type * from './lambda.ts';
