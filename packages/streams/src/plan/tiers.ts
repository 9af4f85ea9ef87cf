import type { BatchForm, KernelStage, Setback } from '@fanfold/kernel';
import { compileKernel, type Kernel } from '@fanfold/kernel';
import { isColumnar } from '../core/batch.ts';
import type { KindName } from '../core/kind.ts';
import type { Stage } from '../core/pipeline.ts';
import { operatorOf } from '../operators/index.ts';
import type { Terminal } from '../terminals/terminal.ts';

/** Stateless stages and what ends them: the work that a thread does on one partition. */
export interface Segment {
  readonly kind: KindName;
  readonly stages: readonly Stage[];
  readonly terminal: Terminal;
}

export interface KernelPlan {
  readonly kernel: Kernel;
  readonly tier: 'simd' | 'wasm';
  /** How many steps it runs: stages, and then the terminal. The JavaScript tier takes its output through the rest. */
  readonly covered: number;
}

export interface Tiering {
  readonly plan: KernelPlan | undefined;
  /** What kept steps out of a faster tier. The index after the last stage means the terminal. */
  readonly setbacks: readonly Setback[];
}

const ELEMENTS: Terminal['kernel'] = { output: { columns: [0] } };

/** Compiles as much of a segment as WebAssembly can run, for batches of one shape. */
export function planKernel({ kind, stages, terminal }: Segment, shape: string): Tiering {
  const setbacks: Setback[] = [];
  const source = isColumnar(shape) ? (JSON.parse(shape) as BatchForm) : shape;
  const forms: KernelStage[] = [];
  for (const stage of stages) {
    const form = operatorOf(stage).kernel?.(stage);
    if (!form) break;
    forms.push(form);
  }
  let covered = forms.length === stages.length && terminal.kernel ? stages.length + 1 : forms.length;
  while (covered > 0) {
    const ending = covered > stages.length ? terminal.kernel : ELEMENTS;
    if (!ending) break;
    const kernelStages = [...forms.slice(0, covered), ...(ending.stages ?? [])];
    const compiled = compileKernel({ source, kind, stages: kernelStages, output: ending.output });
    const stage = compiled.tier === 'simd' ? covered : Math.min(compiled.setback.stage, covered - 1);
    if (compiled.tier !== 'simd') setbacks.push({ ...compiled.setback, stage });
    if (compiled.tier !== 'js') return { plan: { kernel: compiled.kernel, tier: compiled.tier, covered }, setbacks };
    covered = stage;
  }
  return { plan: undefined, setbacks };
}
