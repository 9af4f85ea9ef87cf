export { BoundedCache } from './bounded-cache.ts';
export { capture } from './capture.ts';
export { withClosureCache } from './closure.ts';
export { mayConflict, mayWrite } from './conflicts.ts';
export { intrinsicPath } from './intrinsics.ts';
export type * from './lambda.ts';
export { peek } from './members.ts';
export { readLambda } from './read-lambda.ts';
export { readSyntax } from './syntax.ts';
