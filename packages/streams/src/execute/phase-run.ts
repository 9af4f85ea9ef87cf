import { withClosureCache } from '@fanfold/workers/internal';
import { farExecutorOf } from '../plan/far-executor.ts';
import type { Phase } from '../plan/phases.ts';
import { isKernelWork, type Placement, place } from '../plan/placement.ts';
import { assertEnds, demandOf, sizeOf } from '../plan/size.ts';
import { elementHold, strictError } from '../plan/strict.ts';
import { isStored, type Reader, shapeOfSource } from '../sources/source.ts';
import { endOf, type Folder } from '../terminals/terminal.ts';
import { Chain } from './caller/chain.ts';
import { closing, Fiber, type Flow, GO, type Steps } from './caller/fiber.ts';
import { Meter } from './caller/meter.ts';
import type { Run } from './caller/run.ts';
import { Cursor, walk } from './caller/walk.ts';
import { workersOf } from './executor.ts';
import { Branch } from './parallel/branch.ts';
import { FanOut } from './parallel/fan-out.ts';
import { drain, mergePartials } from './parallel/gather.ts';
import { inlineBackend } from './parallel/inline-link.ts';
import type { Backend } from './parallel/link.ts';
import { poolBackend } from './parallel/pool-link.ts';
import { SourceFeed } from './parallel/source-feed.ts';
import { Payoff } from './payoff.ts';
import { warnIfLong } from './warning.ts';

/** One phase at work. It starts as the plain loop, fans out if that pays, and ends as the loop if it has to. */
class PhaseRun {
  readonly #phase: Phase;
  readonly #run: Run;
  readonly #folder: Folder;
  readonly #chain: Chain;
  readonly #cursor: Cursor;
  readonly #meter: Meter;

  constructor(phase: Phase, run: Run, open: () => Reader) {
    const { source, stages, terminal } = phase;
    const fiber = new Fiber();
    this.#phase = phase;
    this.#run = run;
    this.#folder = terminal.start(fiber);
    const size = this.#folder.expect && sizeOf(phase);
    if (size !== undefined) this.#folder.expect?.(size);
    this.#chain = new Chain(source.kind, stages, endOf(terminal, this.#folder), fiber);
    this.#cursor = new Cursor(open());
    this.#meter = new Meter(run);
  }

  *steps(): Steps<unknown> {
    yield* closing(this.#flow(), () => this.#cursor.reader.close());
    this.#run.finishSource();
    return this.#folder.finish();
  }

  /** With a signal, a lambda that never returns must not be met on the calling thread, where nothing could stop it. */
  get #isForced(): boolean {
    const { partitionSize, signal } = this.#run.options;
    const { stages, terminal } = this.#phase;
    if (partitionSize !== undefined) return true;
    return signal !== undefined && (stages.some(({ fn }) => fn) || Boolean(terminal.lambdas?.().length));
  }

  *#flow(): Steps<void> {
    const [cursor, chain, meter] = [this.#cursor, this.#chain, this.#meter];
    const far = this.#run.isParallel ? farExecutorOf(this.#run.options) : undefined;
    const payoff = new Payoff(this.#phase, this.#run);
    const isForced = this.#isForced && workersOf(this.#run) !== undefined;
    const skipsProbe = far !== undefined || isForced || payoff.isCertain;
    if (!skipsProbe && (yield* walk(cursor, chain, meter, () => payoff.isDue(meter, cursor.slab)))) return;

    const placement = withClosureCache(() => place(this.#phase, far, this.#folder));
    const scheduler = workersOf(this.#run);
    let backend: Backend | undefined;
    if (far || scheduler) warnIfLong(meter, placement.holds.find(Boolean));
    if (far) {
      backend = far.backend(placement.written);
    } else if (scheduler) {
      const pays = skipsProbe || payoff.coversReturn(meter, placement);
      if (pays) backend = poolBackend({ scheduler, run: this.#run, written: placement.written, isForced });
    } else if (this.#run.options.tier !== 'js' && isKernelWork(this.#phase, placement)) {
      backend = inlineBackend(this.#run);
    }
    if (backend && this.#hasWorkFor(placement) && (yield* this.#fanOut(backend, placement))) return;
    meter.isSource = true;
    yield* walk(cursor, chain, meter);
  }

  #hasWorkFor({ cut, terminal }: Placement): boolean {
    const { source, stages } = this.#phase;
    const takesBlocks = stages.length === 0 && this.#folder.acceptBlock && shapeOfSource(source) !== 'array';
    return cut > 0 || terminal !== undefined || Boolean(takesBlocks && isStored(source));
  }

  /** Gives false if the source came to elements that the workers cannot have. */
  *#fanOut(backend: Backend, placement: Placement): Steps<boolean> {
    const { source, stages, terminal } = this.#phase;
    const { partitionSize, tier, strict } = this.#run.options;
    const { isPure, mayStop } = placement;
    const fanOut = new FanOut(backend, { partitionSize, isPure, mayStop, mayCompile: tier !== 'js' }, this.#run);
    const demand = demandOf(stages, terminal.demand) - this.#meter.elements;
    const feed = new SourceFeed(this.#cursor, source.kind, placement, this.#run, demand);
    const root = new Branch(fanOut, {
      feed: feed.slabs(),
      kind: source.kind,
      shape: shapeOfSource(source),
      isSource: true,
    });
    const flow = yield* closing(this.#finish(root, placement), () => {
      feed.end();
      return fanOut.close();
    });
    if (flow !== GO || !feed.blockage || this.#chain.gates.some((gate) => gate?.isClosed)) return true;
    const hold = elementHold(this.#phase, placement, feed.blockage);
    if (strict && !hold.isExempt) throw strictError(hold);
    warnIfLong(this.#meter, hold);
    return false;
  }

  *#finish(root: Branch, { cut, terminal: split }: Placement): Steps<Flow> {
    const { stages, terminal } = this.#phase;
    const folder = this.#folder;
    const branch = withClosureCache(() => this.#branchAt(root, cut));
    const isBare = branch.stages.length === 0;
    const merges = split && !(isBare && (folder.acceptCount || folder.acceptBlock));
    const rest = { chain: this.#chain.tail(merges ? cut - branch.stages.length : cut), folder, pace: this.#meter };
    this.#meter.restart();
    this.#meter.isSource = !merges && isBare && branch.inflow.isSource;
    if (merges) return yield* mergePartials(branch, split, rest);
    return yield* drain(branch, rest, demandOf(stages.slice(cut), terminal.demand));
  }

  #branchAt(root: Branch, cut: number): Branch {
    return this.#phase.stages.slice(0, cut).reduce((branch, stage, at) => {
      const gate = this.#chain.gates[at];
      if (!gate) return branch.through(stage);
      const { jobCount } = root.fanOut;
      return branch.continuedBy(gate.fanOut(branch), root.fanOut.jobCount > jobCount);
    }, root);
  }
}

/** Runs a phase over the reader that `open` gives, and closes that. */
export function runPhase(phase: Phase, run: Run, open: () => Reader): Steps<unknown> {
  if (phase.terminal.keepsAll) assertEnds(phase.terminal.args.op, phase);
  return new PhaseRun(phase, run, open).steps();
}
