// The cost model: whether kernels or workers would repay leaving the plain loop.

import { arraysOf, type Batch } from '../core/batch.ts';
import type { Coverage } from '../plan/coverage.ts';
import type { Phase } from '../plan/phases.ts';
import type { Placement } from '../plan/placement.ts';
import { demandOf, mayStop, sourceSize } from '../plan/size.ts';
import { arraysIn, isInMemory, shapeOfSource } from '../sources/source.ts';
import type { Meter } from './caller/meter.ts';
import type { Run } from './caller/run.ts';
import {
  AMPLE_MS,
  CARRIAGE_MS,
  CHEAP_ELEMENT_MS,
  CHEAP_TO_COMPILE_MS,
  COLD,
  COMPILED_ROW_MS,
  type Costs,
  DECODED_ROW_MS,
  LEAST_CHUNK,
  LEAST_COMPILED_ROWS,
  LEAST_KERNEL_MS,
  LEAST_REMEMBERED,
  LEAST_SCAN_MS,
  NESTING_MS,
  OPTIMISING_MS,
  ROWS_PER_ENTRY,
  SCAN_SHARE,
  WARM,
} from './costs.ts';
import { workersOf } from './executor.ts';
import { type History, historyOf } from './history.ts';

/** Work that a started pool would have shared. Many middling queries start it as one long one does. */
let forgoneMs = 0;

/** Why a phase is leaving the plain loop. */
export type Occasion =
  /** The user has asked for workers. */
  | 'forced'
  /** It pays whatever the lambdas do. */
  | 'certain'
  /** It has many rows, which pays if kernels run all of it. */
  | 'columns'
  /** The plain loop has been timed, in this run or an earlier one. */
  | 'measured'
  /** It will be back at once, with its inner streams as loops. */
  | 'nesting';

/** Watches the plain loop, and says when to leave it. */
export class Payoff {
  /** What an element costs in the plain loop, and what the rest would. They hold for the last occasion given. */
  elementMs = CHEAP_ELEMENT_MS;
  #leftMs = 0;
  readonly #phase: Phase;
  readonly #run: Run;
  readonly #size: number | undefined;
  readonly #isCompilerLoaded: boolean;
  readonly #history: History | undefined;
  readonly #trustsHistory: boolean;
  #hasForgone = false;
  #hasNested = false;
  /** Whether V8 has had the time to optimise the loop that was timed. */
  #isOptimised = false;
  /** The loop runs at least until it has worked this long. */
  #nextLookMs = 0;

  /** In a run without workers, the gain is that of kernels on the calling thread. */
  constructor(phase: Phase, run: Run, isCompilerLoaded: boolean) {
    this.#phase = phase;
    this.#run = run;
    this.#isCompilerLoaded = isCompilerLoaded;
    const size = sourceSize(phase.source);
    this.#size = size === undefined ? size : Math.min(size, demandOf(phase.stages, phase.terminal.demand));
    if (isCompilerLoaded && (this.#size ?? 0) >= LEAST_REMEMBERED && isInMemory(phase.source) && !mayStop(phase)) {
      const setting = `${workersOf(run)?.size} ${this.#costs === WARM} ${run.options.tier}`;
      this.#history = historyOf(phase, this.#size as number, setting);
    }
    this.#trustsHistory = this.#history?.begin() ?? false;
  }

  /** Why it should leave the loop before any element has been timed, if it should. */
  atOnce(): Occasion | undefined {
    const { source } = this.#phase;
    const size = this.#size ?? (source.type === 'external' ? source.roughSize : 0) ?? 0;
    this.#leftMs = size * CHEAP_ELEMENT_MS;
    if (this.#isCertain(size)) return 'certain';
    if (this.#suitsKernels()) return 'columns';
    const elementMs = this.#trustsHistory ? this.#history?.loopMs : undefined;
    return elementMs && this.#pays(elementMs, size * elementMs) ? 'measured' : undefined;
  }

  /** The same at a checkpoint of the plain loop, where `batch` is being read. */
  after(meter: Meter, batch: Batch, hasInnerStreams: boolean): Occasion | undefined {
    const { elapsedMs, elementMs } = meter;
    // A source of unknown size is taken to have as much again.
    const leftMs = this.#size === undefined ? elapsedMs : (this.#size - meter.elements) * elementMs;
    const nestingMs = this.#isCompilerLoaded ? NESTING_MS.loaded : NESTING_MS.unloaded;
    if (hasInnerStreams && !this.#hasNested && meter.isWarm && elapsedMs > nestingMs && leftMs > 4 * nestingMs) {
      this.#leftMs = leftMs;
      return 'nesting';
    }
    if (!meter.isSettled || elapsedMs < this.#nextLookMs) return undefined;
    this.#isOptimised = elapsedMs > OPTIMISING_MS;
    const inwardMs = this.#inwardMs(batch);
    this.#history?.noteLoop(elementMs < inwardMs ? 0 : elementMs);
    const costs = this.#costs;
    // Once V8 has optimised the loop, it may prove cheaper than the carriage.
    const optimisingMs = inwardMs > 0 && elementMs < CHEAP_TO_COMPILE_MS ? Math.min(OPTIMISING_MS, leftMs / 8) : 0;
    if (elapsedMs < Math.max(optimisingMs, mayStop(this.#phase) ? costs.stoppingProbeMs : costs.probeMs))
      return undefined;
    return elementMs >= inwardMs && this.#pays(elementMs, leftMs) ? 'measured' : undefined;
  }

  /** How long checking what the lambdas capture may take. */
  get scanLimitMs(): number {
    return Math.max(LEAST_SCAN_MS, SCAN_SHARE * this.#leftMs);
  }

  /** Notes that the occasion came to nothing. Another may come once the loop has run much longer. */
  stay(occasion: Occasion, { elapsedMs }: Meter): void {
    this.#hasNested = true;
    if (occasion !== 'measured') return;
    this.#nextLookMs = 4 * elapsedMs + AMPLE_MS;
    if (this.#leftMs < AMPLE_MS) this.#history?.noteAway(2 * this.elementMs);
  }

  /** Notes how long the `elements` took that were run away from the loop. */
  noteAway(ms: number, elements: number): void {
    this.#history?.noteAway(ms / elements);
  }

  #pays(elementMs: number, leftMs: number): boolean {
    [this.elementMs, this.#leftMs] = [elementMs, leftMs];
    if (this.#trustsHistory && this.#history?.favoursLoop(elementMs)) return false;
    if (leftMs > this.#costs.leastMs) return true;
    if (leftMs > WARM.leastMs && !this.#hasForgone) {
      this.#hasForgone = true;
      forgoneMs += leftMs;
    }
    return this.#history !== undefined && leftMs > LEAST_KERNEL_MS && this.#run.options.tier !== 'js';
  }

  get #costs(): Costs {
    return workersOf(this.#run)?.isWarm || forgoneMs > COLD.leastMs ? WARM : COLD;
  }

  /** Whether it pays without a look at the lambdas' cost. */
  #isCertain(size: number): boolean {
    const { source, stages, terminal } = this.#phase;
    if (size < WARM.surelyEnough || size < this.#costs.surelyEnough) return false;
    // A file's partitions that were read during a probe would have to pass through the calling thread.
    const isFile = source.type === 'external' && Boolean(source.roughSize);
    if ((!isInMemory(source) && !isFile) || arraysIn(source).some(Array.isArray)) return false;
    const areNumbers = source.kind !== 'object' && stages.every(({ to }) => to !== 'object');
    return areNumbers && !terminal.isBulky && !mayStop(this.#phase);
  }

  /** Whether the source has so many rows, held as columns, that kernels pay if they can run the whole phase. */
  #suitsKernels(): boolean {
    const { source } = this.#phase;
    const least = this.#isCompilerLoaded ? LEAST_COMPILED_ROWS.loaded : LEAST_COMPILED_ROWS.unloaded;
    if (source.kind !== 'object' || (this.#size ?? 0) < least || this.#run.options.tier === 'js') return false;
    return !mayStop(this.#phase) && shapeOfSource(source) !== 'array';
  }

  /** Whether such kernels do better on workers than on the calling thread. */
  kernelsSuitPool({ terminal }: Placement): boolean {
    const { source } = this.#phase;
    const size = this.#size ?? 0;
    // A file that is decoded on the workers is best folded there.
    if (source.type === 'external' && this.#costs === WARM) return size >= WARM.compiledRows;
    if (arraysIn(source).some(Array.isArray) || this.#entries * ROWS_PER_ENTRY > size) return false;
    // Rows that are kept must be copied to the calling thread, which costs about as much as picking them.
    if (size >= (terminal?.givesBatches ? COLD : this.#costs).compiledRows) return true;
    if (size >= WARM.compiledRows) forgoneMs += size * (source.type === 'external' ? DECODED_ROW_MS : COMPILED_ROW_MS);
    return false;
  }

  /** How many entries the source's dictionaries have. */
  get #entries(): number {
    const { source } = this.#phase;
    const columns = source.type === 'batches' ? source.batches.flatMap((batch) => batch.columns) : [];
    const dictionaries = new Set(columns.map(({ dictionary }) => dictionary));
    return [...dictionaries].reduce((total, dictionary) => total + (dictionary?.length ?? 0), 0);
  }

  /** Whether a pool pays after all, now that it is known what the workers would run and send back. */
  suitsPool({ cut, terminal, returnsSingly, copiedBytes }: Placement, coverage: () => Coverage): boolean {
    const { elementMs } = this;
    const { source, stages } = this.#phase;
    if (this.#leftMs <= this.#costs.leastMs + copiedBytes * CARRIAGE_MS.byte) return false;
    const isBrief = (this.#size ?? Infinity) < WARM.compiledRows && elementMs < CHEAP_TO_COMPILE_MS;
    if (isBrief && coverage().isWhole) return false;
    if (elementMs * (this.#size ?? 1) < this.#entries * CARRIAGE_MS.entry) return false;
    const kind = stages[cut - 1]?.to ?? source.kind;
    const hasStatefulObjects = stages.slice(0, cut).some(({ from, fn }) => from === 'object' && !fn);
    const sendsObjects =
      hasStatefulObjects || (kind === 'object' && (!terminal || (terminal.keepsAll && !terminal.lead)));
    if (sendsObjects) return elementMs >= CARRIAGE_MS.bulky || coverage().isWhole;
    if (returnsSingly) return elementMs >= (this.#isOptimised ? CARRIAGE_MS.returned : CHEAP_TO_COMPILE_MS);
    return !terminal?.isBulky || elementMs >= (kind === 'object' ? CARRIAGE_MS.bulky : CARRIAGE_MS.made / 2);
  }

  #inwardMs(batch: Batch): number {
    const { source, terminal } = this.#phase;
    const lists = arraysOf(batch).filter(Array.isArray);
    if (lists.length === 0 && (batch.length >= LEAST_CHUNK || isInMemory(source) || source.type === 'external'))
      return 0;
    if (source.kind === 'object' && lists.some(([cell]) => typeof cell === 'object')) return CARRIAGE_MS.object;
    if (source.type === 'asyncIterable' || source.type === 'concat' || terminal.streams) return CARRIAGE_MS.awaited;
    if (source.kind === 'object') return CARRIAGE_MS.primitive;
    return isInMemory(source) ? CARRIAGE_MS.number : CARRIAGE_MS.made;
  }
}
