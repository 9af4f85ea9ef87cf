import { badArgument } from '@fanfold/workers/internal';
import { drive, type Steps } from '../core/fiber.ts';
import { kindOf, type Pipeline } from '../core/pipeline.ts';
import { Run } from '../execute/caller/run.ts';
import { whyNoWorkers } from '../execute/executor.ts';
import { engine } from '../execute/on-demand.ts';
import { evaluate, resolved } from '../execute/query.ts';
import type { Plan } from '../plan/explain.ts';
import { farExecutorOf } from '../plan/far-executor.ts';
import type { Terminal } from '../terminals/terminal.ts';
import { toArray } from '../terminals/to-array.ts';
import { Collectors } from './collectors.ts';
import { streamOf } from './stream-classes.ts';

const test = [(x: unknown) => x];
const action = [() => {}];

/** The terminals that `explain` knows, each with arguments that stand in where the user gives none. */
const STAND_INS = {
  sum: [],
  min: [],
  max: [],
  count: [],
  average: [],
  summaryStatistics: [],
  variance: [],
  standardDeviation: [],
  median: [],
  toArray: [],
  toColumns: [],
  cache: [],
  findFirst: [],
  findAny: [],
  anyMatch: test,
  allMatch: test,
  noneMatch: test,
  forEach: action,
  forEachOrdered: action,
  reduce: [(a: number, b: number) => a + b],
  collect: [Collectors.counting()],
  aggregate: [{}],
  quantiles: [[0.5]],
  histogram: [{ bins: 1 }],
} satisfies Record<string, unknown[]>;

export type TerminalName = keyof typeof STAND_INS;

/** Pipelines whose terminal is to be explained, and not run. */
const explainedOnly = new WeakSet<Pipeline>();

async function planOf(pipeline: Pipeline, terminal: Terminal, isListed: boolean): Promise<Plan> {
  const { explain } = await drive(engine(), (loading) => loading);
  const { source } = await drive(resolved(pipeline, { ...pipeline }), (reading) => reading);
  await farExecutorOf(pipeline.options)?.refresh(true);
  return explain({ ...pipeline, source }, terminal, isListed, whyNoWorkers(pipeline));
}

/** Runs a pipeline into `terminal`. One that needs several passes gives them as `steps`. */
export function end<Result>(
  pipeline: Pipeline,
  terminal: Terminal,
  steps?: (run: Run) => Steps<unknown>,
): Promise<Result> {
  if (explainedOnly.has(pipeline)) return planOf(pipeline, terminal, true) as Promise<Result>;
  const run = new Run(pipeline.options, pipeline.isParallel);
  return run.drive(steps ? steps(run) : evaluate(pipeline, terminal, run)) as Promise<Result>;
}

export function explainEnding(pipeline: Pipeline, name: TerminalName | undefined, args: unknown[]): Promise<Plan> {
  if (name === undefined) return planOf(pipeline, toArray({ op: 'toArray', kind: kindOf(pipeline) }), false);
  const rehearsal = { ...pipeline };
  explainedOnly.add(rehearsal);
  const stream = streamOf<Record<string, (...args: unknown[]) => Promise<Plan>>>(rehearsal);
  if (!Object.hasOwn(STAND_INS, name) || !stream[name]) {
    throw badArgument(
      'explain',
      'terminal',
      "the name of one of this stream's terminals, such as 'count'",
      name,
      typeof name === 'string',
    );
  }
  return stream[name](...(args.length > 0 ? args : STAND_INS[name]));
}
