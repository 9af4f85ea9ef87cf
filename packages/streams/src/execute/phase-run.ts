import { isShared, type TypedArray } from '@fanfold/workers/internal';
import { closing, Fiber, type Steps } from '../core/fiber.ts';
import type { Reader } from '../core/reader.ts';
import { farExecutorOf } from '../plan/far-executor.ts';
import type { Phase } from '../plan/phases.ts';
import { assertEnds, sizeOf } from '../plan/size.ts';
import { arraysIn, isInMemory } from '../sources/source.ts';
import { endOf } from '../terminals/terminal.ts';
import { Chain } from './caller/chain.ts';
import { Meter } from './caller/meter.ts';
import type { Run } from './caller/run.ts';
import { Cursor, walk } from './caller/walk.ts';
import { workersOf } from './executor.ts';
import { engine } from './on-demand.ts';
import { type Occasion, Payoff } from './payoff.ts';
import type { PhaseRun } from './phase-state.ts';

const MOST_LEAD_MS = 2;

/** With a signal, a lambda that never returns must not be met on the calling thread, where nothing could stop it. */
function asksForWorkers({ phase: { stages, terminal }, run }: PhaseRun): boolean {
  const { partitionSize, signal } = run.options;
  const hasLambdas = (): boolean => stages.some(({ fn }) => fn) || Boolean(terminal.lambdas?.().length);
  return (partitionSize !== undefined || (signal !== undefined && hasLambdas())) && workersOf(run) !== undefined;
}

/** Loading the engine takes about as long as starting a worker, so a phase that will want both does them side by side. */
function warmUpFor({ phase: { source, stages, terminal }, run, accumulator }: PhaseRun): void {
  const isTakenWhole = stages.length === 0 && (accumulator.acceptCount || accumulator.acceptBlock);
  // An ordinary array may stay on this thread, where its kernel is quicker than a copy.
  const isInPlace = isInMemory(source) && arraysIn(source).every((array) => isShared(array as TypedArray));
  if (terminal.kernel && isInPlace && !isTakenWhole) void workersOf(run)?.warmUp();
}

/** Starts as the plain loop, leaves it when that pays, and comes back if it has to. */
function* flow(state: PhaseRun): Steps<void> {
  const { phase, run, cursor, meter } = state;
  const isForced = (run.isParallel && farExecutorOf(run.options) !== undefined) || asksForWorkers(state);
  const payoff = new Payoff(phase, run, engine.isLoaded());
  let occasion = isForced ? 'forced' : payoff.atOnce();
  const { lead } = phase.terminal;
  if (lead && occasion && !isForced) {
    if (yield* walk(cursor, state.chain, meter, () => meter.elements >= lead || meter.elapsedMs > MOST_LEAD_MS)) return;
  }
  if (occasion === 'certain' && !engine.isLoaded()) warmUpFor(state);
  const isDue = (): boolean => {
    occasion = payoff.after(meter, cursor.batch, state.chain.fiber.hasInnerStreams);
    return occasion !== undefined;
  };
  for (;;) {
    if (!occasion && (yield* walk(cursor, state.chain, meter, isDue))) return;
    const spreading = (yield* engine()).spread(state, occasion as Occasion, payoff);
    if (spreading && (yield* spreading)) return;
    if (spreading || isForced) break;
    payoff.stay(occasion as Occasion, meter);
    occasion = undefined;
  }
  meter.isSource = true;
  yield* walk(cursor, state.chain, meter);
}

/** Runs a phase over the reader that `open` gives, and closes that. */
export function* runPhase(phase: Phase, run: Run, open: () => Reader): Steps<unknown> {
  const { source, stages, terminal } = phase;
  if (terminal.keepsAll) assertEnds(terminal.args.op, phase);
  const fiber = new Fiber(true);
  const accumulator = terminal.start(fiber);
  const size = accumulator.expect && sizeOf(phase);
  if (size !== undefined) accumulator.expect?.(size);
  const chain = new Chain(source.kind, stages, endOf(terminal, accumulator), fiber);
  const cursor = new Cursor(open());
  yield* closing(flow({ phase, run, accumulator, chain, cursor, meter: new Meter(run) }), () => cursor.reader.close());
  run.finishSource();
  if (accumulator.conclude) yield* accumulator.conclude();
  return accumulator.finish();
}
