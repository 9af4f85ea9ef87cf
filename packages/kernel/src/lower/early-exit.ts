import type { EarlyExit, Graph, Op } from '../graph.ts';

/** Rough costs in instructions, of the operations that do not take about one. */
const WEIGHTS: Partial<Record<Op, number>> = {
  constant: 0,
  parameter: 0,
  toReal: 0,
  wrap: 0,
  div: 8,
  rem: 8,
  sqrt: 12,
  lookup: 12,
  call: 40,
  carried: 40,
};

/** A branch that the processor guesses wrong costs about this much. */
const LEAST_WORTH_SKIPPING = 36;

/** Whether so much work follows a filter that it pays to skip it when no lane is left. */
export function isWorthSkipping({ nodes }: Graph, exit: EarlyExit): boolean {
  return nodes.slice(exit.firstNode).reduce((sum, { op }) => sum + (WEIGHTS[op] ?? 1), 0) >= LEAST_WORTH_SKIPPING;
}
