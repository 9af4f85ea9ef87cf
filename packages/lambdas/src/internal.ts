// What the other packages use. None of it is public, and importing it loads the parser.

export {
  changedByIterating,
  filling,
  mayConflict,
  mayObserve,
  mayWrite,
  sharedWithIterating,
} from './effects/conflicts.ts';
export { arithmeticText } from './read/arithmetic.ts';
export { capture } from './read/capture.ts';
export { withClosureCache } from './read/closure.ts';
export { intrinsicPath } from './read/intrinsics.ts';
export type * from './read/lambda.ts';
export { peek } from './read/members.ts';
export { parseExpression } from './read/source.ts';
export { readSyntax } from './read/syntax.ts';
export { childrenOf, soleResult, writtenKey } from './read/tree.ts';
export { readLambda } from './read-lambda.ts';
export * from './startup.ts';
export { readBindings } from './transport/bindings.ts';
export { CannotTravel } from './transport/cannot-travel.ts';
export { Inbox } from './transport/inbox.ts';
export { Outbox } from './transport/outbox.ts';
export type { Parcel, Recipe } from './transport/parcel.ts';
export { withScanLimit } from './transport/scan-limit.ts';
