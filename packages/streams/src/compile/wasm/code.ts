import type { TypedArray } from '@fanfold/workers/internal';

/** A compiled pipeline in a form that survives a structured clone. */
export interface KernelCode {
  readonly id: string;
}

export interface Kernel {
  readonly code: KernelCode;
  /** The captured typed arrays that the lambdas read. */
  readonly tables: readonly TypedArray[];
}
