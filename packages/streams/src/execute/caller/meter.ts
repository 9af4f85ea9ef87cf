import { clockMs } from '@fanfold/workers/internal';
import type { Pace } from '../../core/fiber.ts';
import { LONGEST_LOOP_STRIDE, LOOP_STRIDE_MS, nextLoopStride, TRIFLING_MS } from '../sizing.ts';
import type { Run } from './run.ts';

/** A shorter stride measures the clock and the warming of the code, more than the elements. */
const TELLING_MS = LOOP_STRIDE_MS / 4;

/**
 * How many strides in a row it takes to believe them, if the shortest took `ms`. A stride may meet a collection, a busy
 * machine or the first call of a function, but the longer such a delay is, the more seldom it comes twice.
 */
const stridesToBelieve = (ms: number): number => (ms >= 250 ? 1 : ms >= 25 ? 2 : 5);

const WARM_ELEMENTS = 2;

/** Paces the calling thread's loop by the clock, and so learns what an element costs. */
export class Meter implements Pace {
  allowance = 1;
  /** Elements run so far. */
  elements = 0;
  /** Time worked so far, without waits. */
  elapsedMs = 0;
  /** The lower cost of an element in the last two strides, since one alone may have met a collection. */
  elementMs = 0;
  /** Whether `elementMs` can be believed. */
  isSettled = false;
  /** Called after each stride. */
  onStride: (() => void) | undefined;
  private readonly run: Run;
  /** Whether the elements that it paces count as progress. */
  isSource = true;
  private checkpointMs = TRIFLING_MS;
  private stride = 1;
  private tellingStrides = 0;
  private lastStrideMs = Infinity;
  private lastElementMs = Infinity;
  private strideStart = 0;

  constructor(run: Run) {
    this.run = run;
  }

  restart(): void {
    this.strideStart = clockMs() - this.run.waitedMs;
  }

  /** Whether the first elements, which also pay for compiling, lie behind it. */
  get isWarm(): boolean {
    return this.elements >= WARM_ELEMENTS;
  }

  /** Drops what it has learnt, now that the loop runs other code. */
  forget(): void {
    [this.tellingStrides, this.isSettled, this.lastElementMs] = [0, false, Infinity];
  }

  spend(elements: number): boolean {
    this.allowance -= elements;
    this.elements += elements;
    if (this.isSource) this.run.advance(elements);
    if (this.allowance > 0) return false;
    const strideMs = clockMs() - this.run.waitedMs - this.strideStart;
    this.strideStart += strideMs;
    const elementMs = strideMs / this.stride;
    const isTelling = strideMs >= TELLING_MS || this.stride === LONGEST_LOOP_STRIDE;
    this.tellingStrides = isTelling ? this.tellingStrides + 1 : 0;
    const shorterMs = this.tellingStrides > 1 ? Math.min(strideMs, this.lastStrideMs) : strideMs;
    this.isSettled = this.tellingStrides >= stridesToBelieve(shorterMs);
    this.lastStrideMs = strideMs;
    this.elapsedMs += strideMs;
    this.elementMs = Math.min(elementMs, this.lastElementMs);
    this.lastElementMs = elementMs;
    this.stride = nextLoopStride(this.stride, strideMs);
    this.allowance = this.stride;
    this.onStride?.();
    if (this.elapsedMs < this.checkpointMs) return false;
    // A checkpoint costs as much as a stride of cheap elements.
    this.checkpointMs = this.elapsedMs + Math.min(this.elapsedMs / 4, TELLING_MS);
    return true;
  }
}
