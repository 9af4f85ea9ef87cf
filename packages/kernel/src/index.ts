// The compiler, and the types of all that it takes and gives. Importing a value from here loads the parser.

export type { ColumnLayout, Kernel, KernelCode } from './code.ts';
export { compileKernel } from './compile.ts';
export type { Numeric } from './graph.ts';
export type * from './kernel.ts';
export { Unsupported } from './read/unsupported.ts';
