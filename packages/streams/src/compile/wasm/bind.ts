import type { Kernel } from './code.ts';
import type { BindKernel } from './kernel.ts';

/** Makes a kernel ready to run on this thread. */
export function loadKernel(_kernel: Kernel): BindKernel {
  return () => undefined;
}
