// The figures of the cost model. Times are those of the calling thread.

export interface Costs {
  /** How long the plain loop is watched first. Longer where the stream may end at any moment. */
  readonly probeMs: number;
  readonly stoppingProbeMs: number;
  /** The least work that must be left. */
  readonly leastMs: number;
  /** Numbers enough to repay it whatever the lambdas are. */
  readonly surelyEnough: number;
  /** Rows enough that workers repay it, although kernels on the calling thread would be quick too. */
  readonly compiledRows: number;
}

export const WARM: Costs = {
  probeMs: 0.3,
  stoppingProbeMs: 1,
  leastMs: 2,
  surelyEnough: 2 ** 20,
  compiledRows: 2 ** 18,
};
export const COLD: Costs = {
  probeMs: 2,
  stoppingProbeMs: 20,
  leastMs: 40,
  surelyEnough: 2 ** 22,
  compiledRows: 2 ** 22,
};

/** The least work that repays a kernel on the calling thread, once the compiler has been loaded. */
export const LEAST_KERNEL_MS = 0.25;
/** An element that costs the loop less than this, before V8 has optimised it, costs a kernel next to nothing. */
export const CHEAP_TO_COMPILE_MS = 2e-4;
/** About how long V8 takes to optimise a generated loop. */
export const OPTIMISING_MS = 6;
/** Smaller sources have no history kept. */
export const LEAST_REMEMBERED = 2 ** 14;
/** Beside this much work, a look at the lambdas is too cheap to be worth remembering. */
export const AMPLE_MS = 20;
/** The share of the work left that may go on checking what the lambdas capture. Copying it costs as much again. */
export const SCAN_SHARE = 0.3;
export const LEAST_SCAN_MS = 1;
/** What an element is taken to cost until the loop has been timed. */
export const CHEAP_ELEMENT_MS = 2e-6;
/** A lambda that has built inner streams for this long is read, so that they can become loops. */
export const NESTING_MS = { loaded: 0.1, unloaded: 4 };

/** What it costs to move an element to a worker, or a result back. An element must cost more than that. */
export const CARRIAGE_MS = {
  number: 3e-6,
  returned: 4e-5,
  made: 5e-4,
  awaited: 5e-3,
  primitive: 1e-3,
  entry: 3e-4,
  byte: 3e-6,
  object: 1e-2,
  bulky: 3e-3,
};
/** A typed array shorter than this is as costly to hand over as elements that come one by one. */
export const LEAST_CHUNK = 4096;

/** Rows enough to repay compiling a kernel, and also loading the compiler. */
export const LEAST_COMPILED_ROWS = { loaded: 2 ** 16, unloaded: 2 ** 19 };
/** About what a kernel and an aggregation spend on a row. */
export const COMPILED_ROW_MS = 3e-6;
/** The same for a row of a file, with its decoding. */
export const DECODED_ROW_MS = 2e-5;
/** Each worker needs a clone of a dictionary. With fewer rows than this for each entry, that outweighs a kernel's work. */
export const ROWS_PER_ENTRY = 16;
