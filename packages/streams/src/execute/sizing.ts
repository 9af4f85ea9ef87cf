// How work is cut up, from the smallest unit to the largest. Every size follows from the measured cost of an element.
//   stride  the elements that a thread runs between two looks at the clock and at the atomics
//   morsel  the elements that a thread takes at once, and reports one result for
//   call    the morsels that a thread runs before it replies, and so lets other queries have a turn
//   load    the part of a batch that is put where the threads can read it

/** V8 copies shared memory by words only between addresses that are aligned alike, and otherwise by bytes. */
const aligned = (length: number): number => (length < 256 ? length : length - (length % 16));

// Strides of the plain loop, on the calling thread.

export const LOOP_STRIDE_MS = 1;
/** Later elements may cost far more than those measured, so a stride is never long. */
export const LONGEST_LOOP_STRIDE = 4096;
/** Work this short is not worth a checkpoint. */
export const TRIFLING_MS = 0.02;

/** The elements sent through closures that cost as much as looking up a generated loop, and as generating one. */
export const LEAST_FUSED = { toLookUp: 256, toGenerate: 8192 };

export function nextLoopStride(length: number, ms: number): number {
  const affordable = ms > 0 ? Math.ceil((LOOP_STRIDE_MS * length) / ms) : Infinity;
  return Math.min(length * (ms < TRIFLING_MS ? 16 : 4), affordable, LONGEST_LOOP_STRIDE);
}

// Strides of a job.

/**
 * For each tier, the first and the longest stride, and the time aimed at. In JavaScript even the first element may take
 * seconds. 'mixed' is a kernel whose output goes on through JavaScript.
 */
const PACES = {
  js: { first: 1, longest: 2048, ms: 0.25 },
  mixed: { first: 1, longest: 32_768, ms: 0.25 },
  wasm: { first: 4, longest: 16_384, ms: 0.25 },
  simd: { first: 32_768, longest: Infinity, ms: 1 },
} as const;

export class Stride {
  length: number;
  elementMs = 0;
  private readonly longest: number;
  private readonly aimedMs: number;

  /** `limit` is the most that the kernel takes at once. */
  constructor(tier: keyof typeof PACES, limit: number) {
    this.length = PACES[tier].first;
    this.longest = Math.min(PACES[tier].longest, limit);
    this.aimedMs = PACES[tier].ms;
  }

  learn(elements: number, ms: number): void {
    this.elementMs = ms / elements;
    const affordable = ms > 0 ? Math.ceil(this.aimedMs / this.elementMs) : Infinity;
    // Shrinking slowly keeps one pause, for a collection or another thread, from undoing what was learnt.
    const least = ms > 16 * this.aimedMs ? 1 : Math.ceil(this.length / 2);
    this.length = aligned(Math.max(least, Math.min(this.length * 4, affordable, this.longest)));
  }
}

// Calls and morsels on a pool.

const CALL_MS = 20;
/** A call keeps to this part of its time, where something waits for the first results. */
const EAGER_SHARE = 0.1;
/** A call runs this many times as long as its partial result takes to make: the fewer, if others would wait long. */
const WORK_PER_TAKE = { ample: 16, least: 3 };
const LONG_WAIT_MS = 250;
const STRIDES_PER_MORSEL = 16;
const TRIAL_MORSEL = 4096;
/** The most elements that one reply carries, unless a single element expands to more. */
export const MOST_CARRIED = 262_144;

/** How long work must last to repay a partial result that takes `takeMs`. The calling thread holds up no other query. */
export function repayingMs(takeMs: number, isCallingThread: boolean): number {
  const ampleMs = WORK_PER_TAKE.ample * takeMs;
  return isCallingThread ? ampleMs : Math.min(ampleMs, Math.max(LONG_WAIT_MS, WORK_PER_TAKE.least * takeMs));
}

export const turnMs = (isEager: boolean, callMs = CALL_MS): number => callMs * (isEager ? EAGER_SHARE : 1);

export interface MorselCosts {
  readonly stride: Stride;
  /** The unclaimed elements, divided by the number of threads. */
  readonly share: number;
  /** Whether the partial result grows with the morsel. */
  readonly carriesElements: boolean;
  readonly takeMs: number;
  readonly leastMs: number;
  /** Whether the partial result may prove costly, which a short morsel can tell. */
  readonly isTrial: boolean;
}

/** How many elements a thread claims. Morsels shrink towards the end, so that the threads finish together. */
export function morselLength({ stride, share, carriesElements, takeMs, leastMs, isTrial }: MorselCosts): number {
  const { length, elementMs } = stride;
  if (isTrial) return aligned(Math.ceil(Math.min(TRIAL_MORSEL, Math.max(1, share / 2))));
  const most = Math.min(length * STRIDES_PER_MORSEL, carriesElements ? MOST_CARRIED : Infinity);
  const repaying = elementMs > 0 ? Math.min(leastMs / elementMs, Math.max(share, (2 * takeMs) / elementMs)) : 0;
  return aligned(Math.ceil(Math.max(Math.min(most, share / 2), length / 8, repaying)));
}

/** Whether the rest of a morsel is short enough to finish past the end of a turn. */
export const isNearlyDone = (left: number, { length }: Stride): boolean => left <= 2 * STRIDES_PER_MORSEL * length;

/**
 * Whether a morsel should be shared out, now that a call has run only `done` of its `length`. One overrun may be a mere
 * pause, so the first must be by far.
 */
export const hasOverrun = (done: number, length: number, hasBefore: boolean): boolean =>
  done > 0 && (hasBefore || length > 8 * done);

/** A partition that needs more calls than this on the worker that scanned it is shared out among all. */
export const MOST_CALLS_ON_ONE_WORKER = 8;

// Loads.

/** The time aimed at for a load that only one call can take. */
const LOAD_MS = 5;
/** A source that makes its elements one by one is asked for as many as take it about this long. */
const READ_MS = 2;
/** The most elements in a load that are checked and cloned one by one. */
export const MOST_OBJECTS = 16_384;
/** The most numbers in a load that is transferred, where threads share no memory. */
export const MOST_COPIED = 2 ** 20;

/** How many loads a job keeps, and how many replies may wait for earlier ones. It bounds the job's memory. */
export const backlogOf = (width: number): number => 2 * width;

export const nextLoadLength = (length: number, elementMs: number): number =>
  Math.min(Math.ceil(LOAD_MS / elementMs), 4 * length, 2 ** 40);

export const nextReadLength = (length: number, ms: number): number =>
  ms < READ_MS ? Math.min(2 * length, MOST_OBJECTS) : Math.ceil(length / 2);

/** The fewest numbers for which workers repay their round trips, and their start unless they are warm. */
export const leastToSortOnWorkers = (isWarm: boolean): number => (isWarm ? 2 ** 17 : 2 ** 21);

// Calls on a cluster, where a round trip costs milliseconds.

/** Calls in flight for each worker. Those that wait hide the round trips, and the uneven order of a dataset's homes. */
const CALLS_A_WORKER = 4;
const MOST_SPARE_CALLS = 256;
/** Calls grow longer with the cluster, within these bounds, so that a client has only a few hundred a second. */
const FAR_CALL_MS = { aWorker: 4, least: 300, most: 2000 };
const FIRST_PORTION = 2 ** 22;
/** Work on a partition that takes this long is worth a copy of the partition on another node. */
export const WORTH_MOVING_MS = 1000;

export const clusterWidth = (workers: number): number =>
  Math.max(1, Math.min(CALLS_A_WORKER * workers, workers + MOST_SPARE_CALLS));

export const clusterCallMs = (workers: number): number =>
  Math.min(Math.max(FAR_CALL_MS.least, FAR_CALL_MS.aWorker * workers), FAR_CALL_MS.most);

/** How many of the elements `left` one call takes. Portions shrink towards the end, so that the nodes finish together. */
export function clusterPortion(left: number, workers: number, callMs: number, elementMs: number | undefined): number {
  if (elementMs === undefined) return Math.min(Math.ceil(left / clusterWidth(workers)), FIRST_PORTION);
  const affordable = (0.8 * callMs) / elementMs;
  return Math.ceil(Math.max(affordable / 5, Math.min(left / Math.max(1, 2 * workers), affordable)));
}
