import { clockMs } from '@fanfold/workers/internal';

/** The source is handed out in laps that would take the plain loop this long. */
const LAP_MS = 10;
/** A shorter stretch says little. */
const JUDGED_MS = 50;

/** Times a fan-out against the plain loop that it took over from. */
export class Race {
  /** In elements. */
  readonly lap: number;
  #mark: { readonly given: number; readonly workedMs: number; readonly at: number } | undefined;

  constructor(
    readonly loopElementMs: number,
    readonly workers: { readonly workedMs: number },
    readonly nowMs = clockMs,
  ) {
    this.lap = Math.max(2 ** 14, Math.ceil(LAP_MS / loopElementMs));
  }

  /**
   * `given` elements have been handed out. They may have grown costlier since the loop was timed, so the workers must
   * be mostly idle too.
   */
  isLost(given: number): boolean {
    const [mark, at, { workedMs }] = [this.#mark, this.nowMs(), this.workers];
    // Starting the workers is not counted.
    if (workedMs === 0 || (mark && at - mark.at < JUDGED_MS)) return false;
    this.#mark = { given, workedMs, at };
    if (!mark) return false;
    return at - mark.at > 1.25 * Math.max((given - mark.given) * this.loopElementMs, workedMs - mark.workedMs);
  }
}
