import type { Kernel } from '@fanfold/kernel';
import { withClosureCache } from '@fanfold/lambdas/internal';
import { printAs } from '@fanfold/workers/internal';
import type { Pipeline, Source } from '../core/pipeline.ts';
import { shapeOfSource } from '../sources/source.ts';
import { emit } from '../terminals/emit.ts';
import type { Terminal } from '../terminals/terminal.ts';
import { coverageOf, isKernelWork, planSegments } from './coverage.ts';
import { farExecutorOf } from './far-executor.ts';
import { emptyGroups } from './group-forms.ts';
import { type Phase, phasesOf } from './phases.ts';
import { place } from './placement.ts';
import { withUsedFields } from './projection.ts';
import { tiersOf } from './setbacks.ts';
import { foreseenElementReason } from './strict.ts';
import { stageUses } from './uses.ts';

/** How one operation would run on a large input. */
export interface PlanStage {
  /** The name of the method, such as `filter`. */
  readonly op: string;
  /** WebAssembly on vectors, WebAssembly with loops, or JavaScript. */
  readonly tier: 'simd' | 'wasm' | 'js';
  /** On the workers, or on the calling thread. */
  readonly runsOn: 'workers' | 'caller';
  /** What kept it off the workers or out of a faster tier, and what to write instead. */
  readonly reason?: string;
}

/** What `explain()` gives. */
export interface Plan {
  /** The stages in order, and then the terminal if one was named. */
  readonly stages: PlanStage[];
  /** A line for each stage: its name, tier, place and reason. */
  toString(): string;
}

const ELEMENTS_LOOKED_AT = 1024;

interface Explained {
  readonly stages: PlanStage[];
  /** The kernel that feeds the terminal, if one does. */
  readonly kernel: Kernel | undefined;
}

function explainPhase(phase: Phase, { options, isParallel }: Pipeline, noWorkers: string | undefined): Explained {
  const far = isParallel ? farExecutorOf(options) : undefined;
  const placement = place(phase, far);
  const { cut, terminal, callerReasons } = placement;
  const elements = foreseenElementReason(phase, placement, ELEMENTS_LOOKED_AT)?.reason;
  const everywhere = isParallel ? noWorkers && `finds no workers, as ${noWorkers}` : 'is part of a sequential() stream';
  const segments = options.tier !== 'js' && !elements ? planSegments(phase, placement) : [];
  const usesKernels = !everywhere || isKernelWork(phase, placement, () => coverageOf(phase, placement));
  const tiers = tiersOf(phase, segments, usesKernels);
  const first = callerReasons.find(Boolean);
  const stages = [...phase.stages, phase.terminal.args].map(({ op }, at): PlanStage => {
    const isHeld = at >= cut && !terminal;
    const held = isHeld
      ? (callerReasons[at]?.reason ?? `runs beside ${first?.op}, which stays on the calling thread`)
      : undefined;
    const own = callerReasons[at]?.reason ?? elements ?? held;
    const stay = everywhere ? [everywhere, own ?? tiers[at]?.reason].filter(Boolean).join(', and ') : own;
    const { tier, reason: setback } = tiers[at] ?? { tier: 'js', reason: "has the compiler turned off by tier: 'js'" };
    const uses = at < phase.stages.length ? stageUses(phase.stages[at]) : (phase.terminal.lambdas?.() ?? []);
    const reason = stay ?? uses.map(({ fn }) => far?.restrictionOf(fn, phase)).find(Boolean) ?? setback;
    return { op, tier, runsOn: stay ? 'caller' : 'workers', ...(reason && { reason }) };
  });
  return { stages, kernel: stages.at(-1)?.tier === 'js' ? undefined : segments.at(-1)?.plan?.kernel };
}

const HEADINGS = { op: 'stage', tier: 'tier', runsOn: 'runs on', reason: 'reason' };

function format(stages: readonly { op: string; tier: string; runsOn: string; reason?: string }[]): string {
  const width = Math.max(0, ...stages.map(({ op }) => op.length));
  const lines = stages.map(({ op, tier, runsOn, reason }) =>
    `${op.padEnd(width)}  ${tier.padEnd(4)}  ${runsOn.padEnd(7)}  ${reason ?? ''}`.trimEnd(),
  );
  return lines.join('\n');
}

function stagesOf(pipeline: Pipeline, terminal: Terminal, noWorkers: string | undefined): PlanStage[] {
  const { source, options, isParallel } = pipeline;
  const parts = (source.type === 'concat' ? source.parts : []).flatMap((part) => {
    const ending = emit({ op: 'concat', kind: source.kind, wanted: Infinity, isDistinct: false });
    return stagesOf({ ...part, options, isParallel }, ending, noWorkers).slice(0, -1);
  });
  let groups: Source | undefined;
  const own = withUsedFields(phasesOf(pipeline, terminal)).flatMap((planned) => {
    const phase = { ...planned, source: groups ?? planned.source };
    const { stages, kernel } = explainPhase(phase, pipeline, noWorkers);
    const grouping = phase.breaker?.grouping && emptyGroups(phase.breaker, kernel, shapeOfSource(phase.source));
    groups = grouping && { kind: 'object', type: 'batches', batches: [grouping] };
    if (phase.breaker?.op !== 'sorted') return stages;
    // The kernel only gathers the elements. Sorting them is JavaScript.
    const { op, runsOn, reason } = stages.pop() as PlanStage;
    return [...stages, { op, tier: 'js' as const, runsOn, ...(runsOn === 'caller' && { reason }) }];
  });
  return [...parts, ...own];
}

/** Runs none of the user's code. `isListed` says whether the terminal is to have a row. */
export function explain(
  pipeline: Pipeline,
  terminal: Terminal,
  isListed: boolean,
  noWorkers: string | undefined,
): Plan {
  const stages = withClosureCache(() => stagesOf(pipeline, terminal, noWorkers));
  const plan = { stages: isListed ? stages : stages.slice(0, -1) };
  printAs(
    plan,
    () => undefined,
    () => format([HEADINGS, ...plan.stages]),
  );
  return Object.defineProperty(plan, 'toString', { value: () => format(plan.stages) });
}
