import { clockMs } from '@fanfold/workers/internal';

export interface Progress {
  readonly done: number;
  /** The time that threads have spent on those elements. */
  readonly workedMs: number;
}

/** The source is handed out in laps that would take the plain loop this long. */
const LAP_MS = 10;
/** A shorter stretch says little. */
const JUDGED_MS = 50;

/** Times a fan-out against the plain loop that it took over from. */
export class Race {
  /** In elements. */
  readonly lap: number;
  #mark: (Progress & { readonly at: number }) | undefined;

  constructor(
    readonly loopElementMs: number,
    readonly nowMs = clockMs,
  ) {
    this.lap = Math.max(2 ** 14, Math.ceil(LAP_MS / loopElementMs));
  }

  /** Elements may have grown costlier since the loop was timed, so the workers must be mostly idle too. */
  isLost({ done, workedMs }: Progress): boolean {
    const [mark, at] = [this.#mark, this.nowMs()];
    // Starting the workers is not counted.
    if (done === 0 || (mark && at - mark.at < JUDGED_MS)) return false;
    this.#mark = { done, workedMs, at };
    if (!mark) return false;
    return at - mark.at > 1.25 * Math.max((done - mark.done) * this.loopElementMs, workedMs - mark.workedMs);
  }
}
