export type { Regression } from './aggregates/functions/spread.ts';
export type {
  DoubleSummaryStatistics,
  IntSummaryStatistics,
  LongSummaryStatistics,
} from './aggregates/functions/summary.ts';
export { Aggregators } from './api/aggregators.ts';
export type { Collector } from './api/collector.ts';
export { Collectors } from './api/collectors.ts';
export type { Comparator } from './api/ordering.ts';
export type { VarianceOptions } from './api/statistic-options.ts';
export { RemoteDoubleStream, RemoteIntStream, RemoteLongStream, RemoteStream } from './api/streams.ts';
export type { Progress, StreamOptions } from './core/options.ts';
export { Spliterator } from './execute/pull/spliterator.ts';
export type { HistogramOptions } from './execute/statistics.ts';
export type { Plan, PlanStage } from './plan/explain.ts';
export type { Histogram } from './terminals/histogram.ts';
