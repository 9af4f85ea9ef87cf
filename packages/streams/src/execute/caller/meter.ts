import type { Pace } from './fiber.ts';
import type { Run } from './run.ts';

/** The time aimed at between checkpoints. */
const STRIDE_MS = 1;
/** Later elements may cost far more than those measured, so a stride is never long. */
const MAX_STRIDE = 4096;

/** Paces the calling thread's loop by the clock, and so learns what an element costs. */
export class Meter implements Pace {
  allowance = 1;
  /** Elements run so far. */
  elements = 0;
  /** Time worked so far, without waits. */
  elapsedMs = 0;
  /** The lower cost of an element in the last two strides, since one alone may have met a collection. */
  elementMs = 0;
  strides = 0;
  /** Called at each checkpoint. */
  onStride: (() => void) | undefined;
  private readonly run: Run;
  /** Whether the elements that it paces count as progress. */
  isSource = true;
  private stride = 1;
  private lastElementMs = Infinity;
  private readonly startedAt: number;

  constructor(run: Run) {
    this.run = run;
    this.startedAt = performance.now() - run.waitedMs;
  }

  spend(elements: number): boolean {
    this.allowance -= elements;
    this.elements += elements;
    if (this.isSource) this.run.advance(elements);
    if (this.allowance > 0) return false;
    const elapsedMs = performance.now() - this.run.waitedMs - this.startedAt;
    const elementMs = (elapsedMs - this.elapsedMs) / this.stride;
    this.elapsedMs = elapsedMs;
    this.elementMs = Math.min(elementMs, this.lastElementMs);
    this.lastElementMs = elementMs;
    this.strides++;
    const affordable = elementMs > 0 ? Math.ceil(STRIDE_MS / elementMs) : MAX_STRIDE;
    this.stride = Math.min(this.stride * 4, affordable, MAX_STRIDE);
    this.allowance = this.stride;
    this.onStride?.();
    return true;
  }
}
