export { BoundedCache } from './bounded-cache.ts';
export { capture } from './capture.ts';
export { withClosureCache } from './closure.ts';
export { intrinsicPath } from './intrinsics.ts';
export type * from './lambda.ts';
export { readSyntax } from './syntax.ts';
