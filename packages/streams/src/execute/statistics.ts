// The statistics that need more than one pass.

import type { NumericKind } from '@fanfold/kernel';
import type { SummaryStatistics } from '../aggregates/functions/summary.ts';
import type { Steps } from '../core/fiber.ts';
import { kindOf, type StageChain } from '../core/pipeline.ts';
import { assertEnds, sourceSize } from '../plan/size.ts';
import { pipelineUses } from '../plan/uses.ts';
import { isInMemory } from '../sources/source.ts';
import { type Histogram, histogram } from '../terminals/histogram.ts';
import { totals } from '../terminals/totals.ts';
import type { Run } from './caller/run.ts';
import { engine, ordering } from './on-demand.ts';
import { evaluate, gatherNumbers } from './query.ts';

/** Keeping this many elements costs less than finding out whether they could be made twice. */
const FEW_TO_KEEP = 65_536;

/** The bins of `histogram()`. */
export interface HistogramOptions {
  /** How many bins of equal width there are. */
  readonly bins: number;
  /** The default is the least finite element. */
  readonly min?: number | bigint | undefined;
  /** The default is the greatest finite element. */
  readonly max?: number | bigint | undefined;
}

export function* quantiles(
  stageChain: StageChain,
  op: string,
  probabilities: readonly number[],
  run: Run,
): Steps<number[] | undefined> {
  const values = yield* gatherNumbers(stageChain, op, run);
  const kind = kindOf(stageChain) as NumericKind;
  return yield* (yield* ordering()).selectQuantiles(values, { op, kind }, probabilities, run);
}

/** Whether a second run would give the same elements, and do nothing else. */
function* isRepeatable(stageChain: StageChain): Steps<boolean> {
  const { source, stages } = stageChain;
  if ((!isInMemory(source) && source.type !== 'external') || source.kind === 'object') return false;
  if (stages.length === 0) return true;
  if ((sourceSize(source) ?? Infinity) <= FEW_TO_KEEP) return false;
  return (yield* engine()).arePureUses(pipelineUses(stageChain));
}

function* finiteBounds(stageChain: StageChain, run: Run): Steps<[number | bigint, number | bigint] | []> {
  const kind = kindOf(stageChain) as NumericKind;
  const summary = yield* evaluate(stageChain, totals({ op: 'summaryStatistics', kind }), run);
  const { count, min, max } = summary as SummaryStatistics<number | bigint, unknown>;
  if (count === 0) return [];
  if (Number.isFinite(Number(min)) && Number.isFinite(Number(max))) return [min ?? 0, max ?? 0];
  const finite = { op: 'filter', from: kind, to: kind, fn: Number.isFinite };
  return yield* finiteBounds({ ...stageChain, stages: [...stageChain.stages, finite] }, run);
}

const plus = (bound: number | bigint, step: number): number | bigint =>
  typeof bound === 'bigint' ? bound + BigInt(step) : bound + step;

export function* histogramOf(stageChain: StageChain, options: HistogramOptions, run: Run): Steps<Histogram> {
  const op = 'histogram';
  const kind = kindOf(stageChain);
  let { min, max } = options;
  let elements = stageChain;
  if (min === undefined || max === undefined) {
    assertEnds(op, stageChain);
    if (!(yield* isRepeatable(stageChain)))
      elements = { source: { kind, type: 'array', values: yield* gatherNumbers(stageChain, op, run) }, stages: [] };
    const [least = min ?? plus(max ?? 1, -1), greatest = max ?? plus(least, 1)] = yield* finiteBounds(elements, run);
    min ??= max !== undefined && max < least ? max : least;
    max ??= greatest < min ? min : greatest;
  }
  return (yield* evaluate(elements, histogram({ op, kind, bins: options.bins, min, max }), run)) as Histogram;
}
