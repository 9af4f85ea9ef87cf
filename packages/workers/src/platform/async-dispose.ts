/** Node before 20.4 lacks the symbol, and compilers fall back to this registered one. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
