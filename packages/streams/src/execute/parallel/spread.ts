import { withClosureCache, withScanLimit } from '@fanfold/lambdas/internal';
import { clockMs } from '@fanfold/workers/internal';
import { closing, type Flow, GO, type Steps } from '../../core/fiber.ts';
import { type Coverage, coverageOf, hasObjectStream, isKernelWork, type Planned } from '../../plan/coverage.ts';
import { farExecutorOf } from '../../plan/far-executor.ts';
import { nested } from '../../plan/nest.ts';
import type { Phase } from '../../plan/phases.ts';
import { type Placement, place } from '../../plan/placement.ts';
import { demandOf, sourceSize } from '../../plan/size.ts';
import { elementReason, strictError } from '../../plan/strict.ts';
import { isInMemory, isStored, shapeOfSource } from '../../sources/source.ts';
import { workersOf } from '../executor.ts';
import type { Occasion, Payoff } from '../payoff.ts';
import type { PhaseRun } from '../phase-state.ts';
import { warnIfLong } from '../warning.ts';
import type { Backend, FarBackends } from './connection.ts';
import { FanOut } from './fan-out.ts';
import { drain, mergePartials } from './gather.ts';
import { inlineBackend } from './inline-connection.ts';
import { PendingSegment } from './pending-segment.ts';
import { poolBackend } from './pool-connection.ts';
import { Race } from './race.ts';
import { SourceFeed } from './source-feed.ts';

function hasWorkFor({ phase: { source, stages }, accumulator }: PhaseRun, { cut, terminal }: Placement): boolean {
  const takesBlocks =
    stages.length === 0 && accumulator.acceptBlock && source.kind !== 'object' && shapeOfSource(source) !== 'array';
  return cut > 0 || terminal !== undefined || Boolean(takesBlocks && isStored(source));
}

function pendingAt({ phase, chain }: PhaseRun, root: PendingSegment, cut: number): PendingSegment {
  return phase.stages.slice(0, cut).reduce((pending, stage, at) => {
    const gate = chain.gates[at];
    if (!gate) return pending.through(stage);
    const { jobCount } = root.fanOut;
    return pending.continuedBy(gate.fanOut(pending), root.fanOut.jobCount > jobCount);
  }, root);
}

function finish(state: PhaseRun, root: PendingSegment, { cut, terminal: split }: Placement): Steps<Flow> {
  const { phase, accumulator, chain, meter } = state;
  const pending = pendingAt(state, root, cut);
  const isBare = pending.stages.length === 0;
  const merges = split && !(isBare && (accumulator.acceptCount || accumulator.acceptBlock || accumulator.acceptRows));
  const rest = { chain: chain.tail(merges ? cut - pending.stages.length : cut), accumulator, pace: meter };
  meter.restart();
  meter.isSource = !merges && isBare && pending.inflow.isSource;
  if (merges) return mergePartials(pending, split, rest);
  return drain(pending, rest, demandOf(phase.stages.slice(cut), phase.terminal.demand));
}

/** Gives false if the source came to elements that the workers cannot have, or they lost to the plain loop. */
function* outcomeOf(work: Steps<Flow>, feed: SourceFeed, state: PhaseRun, placement: Placement): Steps<boolean> {
  const { phase, run, chain, meter } = state;
  if ((yield* work) !== GO || chain.gates.some((gate) => gate?.isClosed)) return true;
  if (!feed.blockage) return !feed.hasLost;
  const callerReason = elementReason(phase, placement, feed.blockage);
  if (run.options.strict && !callerReason.isExempt) throw strictError(callerReason);
  warnIfLong(meter, callerReason);
  return false;
}

function runOn(
  backend: Backend,
  state: PhaseRun,
  placement: Placement,
  planned: Planned | undefined,
  loopElementMs?: number,
): Steps<boolean> {
  const { phase, run, cursor, meter } = state;
  const { source, stages, terminal } = phase;
  const { partitionSize, tier } = run.options;
  const { isPure, mayStop, mayHang, hasEffects } = placement;
  const fanOut = new FanOut(
    backend,
    { partitionSize, isPure, mayStop, mayHang, hasEffects, mayCompile: tier !== 'js' },
    run,
    planned,
  );
  const feed = new SourceFeed(
    cursor,
    source.kind,
    backend.isInline ? undefined : placement,
    run,
    demandOf(stages, terminal.demand) - meter.elements,
  );
  if (loopElementMs !== undefined) feed.race = new Race(loopElementMs, fanOut);
  const inflow = {
    feed: feed.batches(),
    kind: source.kind,
    shape: shapeOfSource(source),
    isSource: true,
    isInMemory: isInMemory(source),
    sourceFeed: feed,
  };
  const close = (): Promise<unknown> | undefined => {
    feed.end();
    return fanOut.close();
  };
  try {
    return outcomeOf(
      closing(finish(state, new PendingSegment(fanOut, inflow), placement), close),
      feed,
      state,
      placement,
    );
  } catch (error) {
    void close();
    throw error;
  }
}

/** Whether the calling thread handles each element, on its way to the workers or back, and so may hold them up. */
function mayLoseToLoop({ source, terminal: own }: Phase, { terminal, returnsSingly }: Placement): boolean {
  // A consumer that waits would look like slow workers.
  if (own.streams || own.args.op.startsWith('forEach')) return false;
  if (returnsSingly || terminal?.isBulky) return true;
  const isMade = source.type === 'iterate' || source.type === 'generate' || source.type === 'iterable';
  return isMade || (source.kind === 'object' && shapeOfSource(source) === 'array' && isInMemory(source));
}

function backendFor(
  state: PhaseRun,
  placement: Placement,
  occasion: Occasion,
  payoff: Payoff,
  coverage: () => Coverage,
): Backend | undefined {
  const { phase, run } = state;
  const scheduler = workersOf(run);
  const mayCompile = run.options.tier !== 'js';
  let suitsPool = true;
  if (occasion === 'columns') {
    if (!placement.terminal || placement.terminal.isBulky || !coverage().isWhole) return undefined;
    suitsPool = scheduler !== undefined && payoff.kernelsSuitPool(placement);
  } else if (occasion === 'measured') {
    suitsPool = payoff.suitsPool(placement, coverage);
  } else if (occasion === 'certain' && placement.returnsSingly && isInMemory(phase.source)) {
    // The round trip pays only for costly stages, which the loop has yet to show.
    return undefined;
  }
  if (scheduler && suitsPool)
    return poolBackend({ scheduler, run, written: placement.written, isForced: occasion === 'forced' });
  const mayStay =
    mayCompile &&
    (!scheduler || hasObjectStream(phase) || placement.terminal?.favoursLongMorsels || coverage().isWhole);
  return mayStay && isKernelWork(phase, placement, coverage) ? inlineBackend(run) : undefined;
}

function* timed(work: Steps<boolean>, onEnd: (isDone: boolean) => void): Steps<boolean> {
  const isDone = yield* work;
  onEnd(isDone);
  return isDone;
}

/** From here on, in the plain loop too, inner streams are nested loops where they can be. */
function useNests(state: PhaseRun, { arePlain }: Placement): void {
  const stages = state.phase.stages.map((stage, at) => (arePlain[at] && !stage.nest ? nested(stage) : stage));
  if (stages.every((stage, at) => stage === state.phase.stages[at])) return;
  state.meter.forget();
  state.phase = { ...state.phase, stages };
  state.chain = state.chain.tail(0, stages);
}

/**
 * The steps that run the rest of a phase by partition, if there is a use for such. They give false if they leave some
 * of it to the plain loop.
 */
export function spread(state: PhaseRun, occasion: Occasion, payoff: Payoff): Steps<boolean> | undefined {
  // Placing, compiling and packing all read the same closures.
  return withClosureCache(() => {
    const { run, accumulator, meter } = state;
    const far = run.isParallel ? farExecutorOf(run.options) : undefined;
    const [startedAt, left] = [clockMs(), (sourceSize(state.phase.source) ?? 0) - meter.elements];
    const limitMs = occasion === 'forced' ? Infinity : payoff.scanLimitMs;
    const placement = withScanLimit(limitMs, () => place(state.phase, far, accumulator));
    if (!placement) return undefined;
    useNests(state, placement);
    if (occasion === 'nesting') return undefined;
    const { phase } = state;
    if (far || workersOf(run)) warnIfLong(meter, placement.callerReasons.find(Boolean));
    let found: Coverage | undefined = run.options.tier === 'js' ? { isWhole: false, filters: false } : undefined;
    const coverage = (): Coverage => (found ??= coverageOf(phase, placement));
    const backend = far
      ? (far as FarBackends).backend(phase, placement, run.options)
      : backendFor(state, placement, occasion, payoff, coverage);
    if (!backend || !hasWorkFor(state, placement)) return undefined;
    if (occasion !== 'measured') return runOn(backend, state, placement, found?.planned);
    const mayLose = backend.isPool && mayLoseToLoop(phase, placement);
    const work = runOn(backend, state, placement, found?.planned, mayLose ? payoff.elementMs : undefined);
    return timed(work, (isDone) => payoff.noteAway(isDone ? clockMs() - startedAt : Infinity, left));
  });
}
