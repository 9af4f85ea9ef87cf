// Says, for `explain()`, what keeps each step out of a faster tier, and what to write instead.

import { type Setback, Unsupported } from '@fanfold/kernel';
import type { Stage } from '../core/pipeline.ts';
import { operatorOf } from '../operators/index.ts';
import { emit } from '../terminals/emit.ts';
import type { Terminal } from '../terminals/terminal.ts';
import type { PlannedSegment } from './coverage.ts';
import type { Phase } from './phases.ts';
import { planKernel } from './tiers.ts';

export interface Tiered {
  readonly tier: 'simd' | 'wasm' | 'js';
  readonly reason?: string | undefined;
}

const EXPANDS =
  'gives any number of elements for each; where that is always n, map a range n times as long, ' +
  'and take `Math.floor(i / n)` and `i % n`';
const PEEKS = 'runs only for its effect; remove it, or store into a sharedArray() in forEach()';
const COMBINES = 'is folded with a combiner; use sum(), min(), max() or aggregate()';
const KEEPS_OBJECTS = 'takes objects, which only JavaScript can keep; if numbers will do, map to them first';

/** The setback of a stage or a terminal that has no form in a kernel, whatever its lambda. */
function formlessAt(at: number, stage: Stage | undefined, terminal: Terminal): Setback | undefined {
  if (stage) {
    const { kernel, expands } = operatorOf(stage);
    return kernel ? undefined : new Unsupported(expands ? EXPANDS : PEEKS).blameLambda(stage.fn).setbackAt(at);
  }
  if (terminal.kernel) return undefined;
  if (terminal.name !== 'combinedReduce') return { stage: at, reason: KEEPS_OBJECTS };
  return new Unsupported(COMBINES).blameLambda(terminal.lambdas?.()[0].fn).setbackAt(at);
}

/**
 * The faults after a segment's first, so that one look at the plan shows all that must be rewritten. Each run of numeric
 * steps is tried over a range, which is the source that asks least of a lambda.
 */
function laterSetbacks(stages: readonly Stage[], terminal: Terminal, first: number): Setback[] {
  const found: Setback[] = [];
  for (let at = first + 1; at <= stages.length; at++) {
    const kind = stages[at]?.from ?? terminal.args.kind;
    if (kind === 'object') continue;
    const { plan, setbacks } = planKernel({ kind, stages: stages.slice(at), terminal }, 'range');
    const covered = plan?.covered ?? 0;
    for (const setback of setbacks) if (setback.stage >= covered) found.push({ ...setback, stage: at + setback.stage });
    at += covered;
  }
  return found;
}

const blamed = (op: string, { quote }: Partial<Setback> = {}): string => (quote ? `\`${quote}\` in ${op}` : op);

/**
 * The tier of each stage up to the cut, and of the terminal if that runs with them. Without `usesKernels`, as on the
 * calling thread where only part of the work compiles, every step runs as JavaScript.
 */
export function tiersOf(phase: Phase, segments: readonly PlannedSegment[], usesKernels: boolean): Tiered[] {
  const tiers: Tiered[] = [];
  let culprit: string | undefined;
  for (const { start, end, ending, plan, setbacks } of segments) {
    const stages = phase.stages.slice(start, end);
    const kind = phase.stages[end - 1]?.to ?? phase.source.kind;
    const terminal = ending ?? emit({ op: 'explain', kind, wanted: Infinity, isDistinct: false });
    const covered = plan?.covered ?? 0;
    const all = [...laterSetbacks(stages, terminal, covered), ...setbacks];
    const setbackAt = (at: number): Setback | undefined =>
      formlessAt(at, stages[at], terminal) ?? all.findLast(({ stage }) => stage === at);
    const blame = (at: number): string => blamed((stages[at] ?? phase.terminal.args).op, setbackAt(at));
    const steps = stages.length + (ending ? 1 : 0);
    if (covered < steps) culprit ??= blame(covered);
    for (let at = 0; at < steps; at++) {
      const tier = plan && at < covered ? plan.tier : 'js';
      const shared = (): string =>
        tier === 'js'
          ? `follows ${blame(covered)}, which does not compile; rewrite that first`
          : `shares a kernel with ${blame(setbacks[setbacks.length - 1].stage)}`;
      tiers[start + at] = tier === 'simd' ? { tier } : { tier, reason: setbackAt(at)?.reason ?? shared() };
    }
    if (end < phase.stages.length) tiers[end] ??= { tier: 'js' };
  }
  if (usesKernels) return tiers;
  const reason = culprit && `runs beside ${culprit}, which does not compile; rewrite that first`;
  return tiers.map((tiered) => (tiered.tier === 'js' ? tiered : { tier: 'js', reason }));
}
