import { type Histogram, RemoteDoubleStream } from '@fanfold/streams';
import { externalQuantiles } from '@fanfold/streams/external-quantiles';
import type { ColumnStore, Values } from './column-store.ts';

const BINS = 20;
const QUARTILES = [0.25, 0.5, 0.75];

/** A column's figures. One that needs more values than the column has is undefined. */
export interface Statistics {
  readonly count: number;
  /** A bigint is exact. */
  readonly sum: number | bigint;
  readonly min: number | bigint | undefined;
  readonly max: number | bigint | undefined;
  readonly mean: number | undefined;
  readonly deviation: number | undefined;
  readonly quartiles: readonly number[] | undefined;
  readonly histogram: Histogram | undefined;
}

export interface Measured {
  readonly statistics: Statistics;
  /** Whether the values are integers so large that reading them as doubles may have rounded them. */
  readonly mayBeRounded: boolean;
}

export async function measure(store: ColumnStore): Promise<Measured> {
  let values: Values = store.finish();
  let summary = await values.summaryStatistics();
  if (values instanceof RemoteDoubleStream && Number.isNaN(summary.min)) {
    // NaN is how NumPy and pandas write a missing value.
    values = values.filter((value) => !Number.isNaN(value));
    summary = await values.summaryStatistics();
  }
  const { count, min, max } = summary;
  let { sum } = summary;
  const reach = Math.max(-Number(min), Number(max));
  let mayBeRounded = false;
  const mayOutgrowDoubles = reach * count >= 2 ** 53 && reach <= 2 ** 64;
  if (values instanceof RemoteDoubleStream && mayOutgrowDoubles && (await values.allMatch(Number.isInteger))) {
    mayBeRounded = reach >= 2 ** 53;
    if (!mayBeRounded) sum = await values.mapToLong((value) => value).sum();
  }
  const source = { kind: store.kind, count, read: () => values.batches() };
  const statistics = {
    count,
    sum,
    min,
    max,
    mean: summary.average,
    deviation: await values.standardDeviation(),
    quartiles: await (store.isSpilled ? externalQuantiles(source, QUARTILES) : values.quantiles(QUARTILES)),
    histogram: count > 0 ? await values.histogram({ bins: min === max ? 1 : BINS }) : undefined,
  };
  return { statistics, mayBeRounded };
}
