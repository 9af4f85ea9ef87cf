// How much of a phase kernels would run, found without running anything.

import { isColumnar } from '../core/batch.ts';
import { kinds } from '../core/kind.ts';
import { operatorOf } from '../operators/index.ts';
import { isStored, shapeOfSource } from '../sources/source.ts';
import { emit } from '../terminals/emit.ts';
import type { Terminal } from '../terminals/terminal.ts';
import type { Phase } from './phases.ts';
import type { Placement } from './placement.ts';
import { type KernelPlan, planKernel, type Tiering } from './tiers.ts';

/** The stages from `start` up to `end`, which lie between stateful ones, and the terminal if it runs with them. */
export interface PlannedSegment extends Tiering {
  readonly start: number;
  readonly end: number;
  readonly ending: Terminal | undefined;
}

/** Plans a kernel for each segment before the cut. Positions in a plan and its setbacks count from its `start`. */
export function planSegments({ source, stages }: Phase, { cut, terminal }: Placement): PlannedSegment[] {
  const segments: PlannedSegment[] = [];
  let start = 0;
  // The form in which a kernel gives objects is known only once it runs. So their next segment is planned with the
  // stages that have made them, as if no stateful stage lay between.
  let input = { kind: source.kind, shape: shapeOfSource(source), stages: stages.slice(0, 0) };
  const endSegment = (end: number, ending: Terminal | undefined, keepsColumns: boolean): void => {
    const kind = stages[end - 1]?.to ?? source.kind;
    const before = input.stages.length;
    const all = [...input.stages, ...stages.slice(start, end)];
    const last = ending ?? emit({ op: 'explain', kind, wanted: Infinity, isDistinct: false });
    const { plan, setbacks } = planKernel({ kind: input.kind, stages: all, terminal: last }, input.shape);
    segments.push({
      start,
      end,
      ending,
      plan: plan && plan.covered > before ? { ...plan, covered: plan.covered - before } : undefined,
      setbacks: setbacks.map((setback) => ({ ...setback, stage: setback.stage - before })),
    });
    const isCovered = (plan?.covered ?? 0) >= all.length;
    if (kind === 'object' && isCovered && keepsColumns) input = { ...input, stages: all };
    else if (all.length > 0 || kind === 'object') input = { kind, shape: kinds[kind].shape, stages: [] };
  };
  for (const [at, stage] of stages.slice(0, cut).entries()) {
    const { gate, kernel } = operatorOf(stage);
    if (!gate) continue;
    endSegment(kernel ? at + 1 : at, undefined, stage.op !== 'distinct');
    start = at + 1;
  }
  endSegment(cut, terminal, true);
  return segments;
}

/** The kernel, if there is one, of a whole phase for batches of one shape. */
export interface Planned {
  readonly terminal: Terminal;
  readonly shape: string;
  readonly plan: KernelPlan | undefined;
}

export interface Coverage {
  /** Whether kernels run every stage before the cut, and the terminal unless that takes their columns as they are. */
  readonly isWhole: boolean;
  /** Whether a kernel drops elements before JavaScript gets them. */
  readonly filters: boolean;
  /** Set where the phase is one segment, which its job then need not compile again. */
  readonly planned?: Planned | undefined;
}

export function coverageOf(phase: Phase, placement: Placement): Coverage {
  const segments = planSegments(phase, placement);
  const [{ plan, end: firstEnd }] = segments;
  const isWhole = segments.every(({ start, end, ending, plan }) => {
    const steps = end - start + (ending && !ending.givesBatches ? 1 : 0);
    return (plan?.covered ?? 0) >= steps;
  });
  const [shape, { terminal }] = [shapeOfSource(phase.source), placement];
  const hasColumns = phase.source.kind !== 'object' || isColumnar(shape) || plan !== undefined;
  const comparesObjects = phase.stages.some(({ op, from }) => op === 'distinct' && from === 'object');
  return {
    planned: terminal && segments.length === 1 ? { terminal, shape, plan } : undefined,
    isWhole: isWhole && hasColumns && !comparesObjects,
    filters: phase.stages.slice(0, Math.min(firstEnd, plan?.covered ?? 0)).some(({ op }) => op === 'filter'),
  };
}

export const hasObjectStream = ({ source, stages }: Phase): boolean =>
  source.kind === 'object' || stages.some(({ to }) => to === 'object');

/** Whether a phase gains from kernels on the calling thread, a partition at a time, with no visible difference. */
export function isKernelWork(phase: Phase, placement: Placement, coverage: () => Coverage): boolean {
  const { source, stages } = phase;
  const { terminal, isPure, mayHang, cut } = placement;
  if (!isStored(source) || !isPure) return false;
  // The stages before a stateful one run ahead, and nothing could stop them on this thread.
  if (mayHang && (!terminal || stages.some((stage) => operatorOf(stage).gate))) return false;
  if (!hasObjectStream(phase)) {
    const hasForms = stages.every((stage) => operatorOf(stage).gate || operatorOf(stage).kernel?.(stage));
    return hasForms && terminal?.kernel !== undefined;
  }
  if (stages.slice(0, cut).some((stage) => operatorOf(stage).expands) && placement.mayStop) return false;
  return coverage().filters || (coverage().isWhole && terminal !== undefined && !terminal.isBulky);
}
