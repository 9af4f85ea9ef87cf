// The terminals that describe how a numeric stream's values are spread.

import { badArgument, checkOptions, checkWhole } from '@fanfold/workers/internal';
import { kindOf } from '../core/pipeline.ts';
import { type HistogramOptions, histogramOf, quantiles } from '../execute/statistics.ts';
import { type Histogram, histogram } from '../terminals/histogram.ts';
import { toArray } from '../terminals/to-array.ts';
import { pipelineAt } from './derive.ts';
import { end } from './ending.ts';
import { checkProbability } from './statistic-options.ts';

const MOST_BINS = 2 ** 24;

function ranked<Result>(
  stream: object,
  op: string,
  probabilities: readonly number[],
  pick: (found: number[]) => Result,
): Promise<Result | undefined> {
  const pipeline = pipelineAt(stream);
  return end(pipeline, toArray({ op, kind: kindOf(pipeline) }), function* (run) {
    const found = yield* quantiles(pipeline, op, probabilities, run);
    return found && pick(found);
  });
}

function checkHistogram(options: HistogramOptions): HistogramOptions {
  const op = 'histogram';
  const { bins, min, max } = checkOptions(op, options, ['bins', 'min', 'max']);
  for (const [name, bound] of Object.entries({ min, max })) {
    if (bound === undefined || Number.isFinite(typeof bound === 'bigint' ? Number(bound) : bound)) continue;
    throw badArgument(op, name, 'a finite number', bound, typeof bound === 'number' || typeof bound === 'bigint');
  }
  if (min !== undefined && max !== undefined && min > max)
    throw badArgument(op, 'max', `at least min (${min})`, max, true);
  return { bins: checkWhole(op, 'bins', bins, 1, MOST_BINS), min, max };
}

export const endedAtMedian = (stream: object): Promise<number | undefined> =>
  ranked(stream, 'median', [0.5], (found) => found[0]);

export function endedAtQuantiles(stream: object, probabilities: readonly number[]): Promise<number[] | undefined> {
  const op = 'quantiles';
  if (!Array.isArray(probabilities) && !ArrayBuffer.isView(probabilities)) {
    throw badArgument(op, 'probabilities', 'an array of numbers from 0 to 1', probabilities);
  }
  const wanted = Array.from(probabilities, (p) => checkProbability(op, 'each probability', p));
  return ranked(stream, op, wanted, (found) => found);
}

export function endedAtHistogram(stream: object, options: HistogramOptions): Promise<Histogram> {
  const checked = checkHistogram(options);
  const pipeline = pipelineAt(stream);
  const counting = histogram({ op: 'histogram', kind: kindOf(pipeline), bins: checked.bins, min: 0, max: 1 });
  return end(pipeline, counting, (run) => histogramOf(pipeline, checked, run));
}
