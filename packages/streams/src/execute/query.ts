import { allocate } from '../containers/room.ts';
import { type Batch, batchOf, shapeOf, sliceBatch } from '../core/batch.ts';
import type { Steps } from '../core/fiber.ts';
import { type KindName, kinds, type NumericArray } from '../core/kind.ts';
import type { Source } from '../core/pipeline.ts';
import { kindOf, type StageChain } from '../core/pipeline.ts';
import type { ReadContext, Reader } from '../core/reader.ts';
import { elementsOf } from '../core/rows.ts';
import { farExecutorOf } from '../plan/far-executor.ts';
import { type Phase, phasesOf } from '../plan/phases.ts';
import { assertEnds, sourceSize } from '../plan/size.ts';
import { stageUses } from '../plan/uses.ts';
import { openSource } from '../sources/open.ts';
import { readParts } from '../sources/parts.ts';
import { declaredFields } from '../sources/source.ts';
import type { Terminal } from '../terminals/terminal.ts';
import { toArray } from '../terminals/to-array.ts';
import type { Run } from './caller/run.ts';
import { assertOpen, whyNoWorkers } from './executor.ts';
import { engine, ordering } from './on-demand.ts';
import { runPhase } from './phase-run.ts';
import { Channel } from './pull/channel.ts';

/** `consumer` is the phase that reads the source. The parts of a `concat` must mind what its lambdas write. */
function open(source: Source, consumer: Phase, run: Run): Reader {
  if (source.type !== 'concat') return openSource(source, run);
  const options = { ...run.options, onProgress: undefined };
  const later = () => [...consumer.stages.flatMap(stageUses), ...(consumer.terminal.lambdas?.() ?? [])];
  return readParts(source.parts, (part) =>
    part.stages.length === 0
      ? open(part.source, consumer, run)
      : new Channel(evaluate, { ...part, options, isParallel: run.isParallel }, 'concat', later),
  );
}

/** A source that is already the array which a phase would gather. */
function readyArray({ source, stages, terminal }: Phase): NumericArray | undefined {
  if (terminal.name !== 'toArray' || stages.length > 0 || source.type !== 'array' || source.kind === 'object') return;
  return shapeOf(batchOf(source.values)) === kinds[source.kind].shape ? (source.values as NumericArray) : undefined;
}

/** The one key of some groups, as numbers of `kind`. */
function keysOf({ length, columns: [key] }: Batch, kind: KindName): Batch {
  const batch = sliceBatch({ length, columns: [key] }, 0);
  if (shapeOf(batch) === kinds[kind].shape) return batch;
  const values = allocate('distinct', kind, length);
  values.set(elementsOf(batch) as never);
  return batchOf(values);
}

/** The same chain, with a source whose schema is known. */
export function* resolved(stageChain: StageChain, context: ReadContext): Steps<StageChain> {
  const { source, stages } = stageChain;
  if (source.type !== 'external' || !source.resolve) return stageChain;
  return { source: (yield source.resolve(context)) as Source, stages };
}

function* runPhases(stageChain: StageChain, terminal: Terminal, run: Run, mayBorrow: boolean): Steps<unknown> {
  if (stageChain.source.type === 'external') stageChain = yield* resolved(stageChain, run);
  let phases: readonly Phase[] = phasesOf(stageChain, terminal);
  if (declaredFields(phases[0].source)) phases = (yield* engine()).withUsedFields(phases);
  if (run.isParallel) {
    assertOpen(run.options);
    const refreshing = farExecutorOf(run.options)?.refresh(false);
    if (refreshing) yield refreshing;
    if (run.options.strict) (yield* engine()).assertTravels(phases, whyNoWorkers(run), farExecutorOf(run.options));
  }
  let [phase] = phases;
  run.expect(sourceSize(phase.source));
  if (phase.source.type === 'external')
    phase.source.measure?.(run).then(
      (size) => run.expect(size),
      () => {},
    );
  for (let next = 1; ; next++) {
    const { source, breaker } = phase;
    if (breaker?.grouping) assertEnds(breaker.op, phase);
    const borrowed = breaker || mayBorrow ? readyArray(phase) : undefined;
    const result = borrowed ?? (yield* runPhase(phase, run, open.bind(undefined, source, phase, run)));
    run.finishSource();
    if (!breaker) return result;
    if (breaker.grouping) {
      const batches = (result as Batch[]).map((groups) =>
        breaker.to === 'object' ? groups : keysOf(groups, breaker.to),
      );
      phase = { ...phases[next], source: { kind: breaker.to, type: 'batches', batches } };
      continue;
    }
    const isResult =
      !mayBorrow && terminal.name === 'toArray' && next === phases.length - 1 && phases[next].stages.length === 0;
    const values = yield* (yield* ordering()).sortGathered(result as NumericArray, breaker, run, isResult);
    if (isResult) return values;
    phase = { ...phases[next], source: { kind: breaker.to, type: 'array', values } };
  }
}

/** Runs a pipeline into a terminal, phase by phase. */
export function evaluate<Result>(stageChain: StageChain, terminal: Terminal<Result>, run: Run): Steps<Result> {
  return runPhases(stageChain, terminal, run, false) as Steps<Result>;
}

/** All of a numeric pipeline's elements, for `op` to read. It may be the source's own array. */
export function gatherNumbers(stageChain: StageChain, op: string, run: Run): Steps<NumericArray> {
  return runPhases(
    stageChain,
    toArray({ op, kind: kindOf(stageChain), isForOrdering: true }),
    run,
    true,
  ) as Steps<NumericArray>;
}
