import { badArgument, checkOptionalBoolean, checkOptions } from '@fanfold/workers/internal';

/** Options of `variance` and `standardDeviation`. */
export interface VarianceOptions {
  /** Divides by the count, and not by one less. */
  readonly population?: boolean | undefined;
}

export function isPopulationIn(op: string, options: VarianceOptions): boolean {
  return checkOptionalBoolean(op, 'population', checkOptions(op, options, ['population']).population);
}

export function checkProbability(op: string, name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value <= 1) return value;
  throw badArgument(op, name, 'a number from 0 to 1', value, typeof value === 'number');
}
