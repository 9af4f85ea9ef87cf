import type { Kernel } from './code.ts';
import type { Compilation, KernelRequest } from './kernel.ts';

export type { Kernel } from './code.ts';

/** Compiles a pipeline with its captured values as they stand now, or says what keeps it in JavaScript. */
export function compileKernel(_request: KernelRequest): Compilation<Kernel> {
  return { tier: 'js', setback: { stage: 0, reason: 'has no WebAssembly form' } };
}
