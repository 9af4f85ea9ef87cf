import { farExecutorOf } from '../plan/far-executor.ts';
import { kinds, type NumericArray } from '../plan/kind.ts';
import { type Phase, phasesOf } from '../plan/phases.ts';
import { type Course, kindOf } from '../plan/pipeline.ts';
import { sourceSize } from '../plan/size.ts';
import { shapeOf } from '../plan/slab.ts';
import { stageUses } from '../plan/uses.ts';
import { openSource } from '../sources/open.ts';
import { readParts } from '../sources/parts.ts';
import type { Reader, Source } from '../sources/source.ts';
import type { Terminal } from '../terminals/terminal.ts';
import { toArray } from '../terminals/to-array.ts';
import type { Steps } from './caller/fiber.ts';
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
      : new Channel({ ...part, options, isParallel: run.isParallel }, 'concat', later),
  );
}

/** A source that is already the array which a phase would gather. */
function readyArray({ source, stages, terminal }: Phase): NumericArray | undefined {
  if (terminal.name !== 'toArray' || stages.length > 0 || source.type !== 'slab' || source.kind === 'object') return;
  return shapeOf(source.slab) === kinds[source.kind].shape ? (source.slab as NumericArray) : undefined;
}

function* runPhases(course: Course, terminal: Terminal, run: Run, mayBorrow: boolean): Steps<unknown> {
  const phases = phasesOf(course, terminal);
  if (run.isParallel) {
    assertOpen(run.options);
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
    const { source, sorting } = phase;
    const borrowed = sorting || mayBorrow ? readyArray(phase) : undefined;
    const result = borrowed ?? (yield* runPhase(phase, run, open.bind(undefined, source, phase, run)));
    run.finishSource();
    if (!sorting) return result;
    const isResult =
      !mayBorrow && terminal.name === 'toArray' && next === phases.length - 1 && phases[next].stages.length === 0;
    const slab = yield* (yield* ordering()).sortGathered(result as NumericArray, sorting, run, isResult);
    if (isResult) return slab;
    phase = { ...phases[next], source: { kind: sorting.to, type: 'slab', slab } };
  }
}

/** Runs a pipeline into a terminal, phase by phase. */
export function evaluate<Result>(course: Course, terminal: Terminal<Result>, run: Run): Steps<Result> {
  return runPhases(course, terminal, run, false) as Steps<Result>;
}

/** All of a numeric pipeline's elements, for `op` to read. It may be the source's own array. */
export function gatherNumbers(course: Course, op: string, run: Run): Steps<NumericArray> {
  return runPhases(
    course,
    toArray({ op, kind: kindOf(course), isForOrdering: true }),
    run,
    true,
  ) as Steps<NumericArray>;
}
