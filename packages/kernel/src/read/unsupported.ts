import type { AnyFunction } from '@fanfold/lambdas/startup';
import type { Setback } from '../kernel.ts';

const MOST_QUOTED = 60;

/** Thrown for code that has no WebAssembly form. The innermost expression that it passes through adds its own text. */
export class Unsupported {
  readonly #complaint: string;
  #quote: string | undefined;

  /** `complaint` goes on from "which": "is not a number; convert it first". */
  constructor(complaint: string) {
    this.#complaint = complaint;
  }

  blame(text: string): this {
    const line = text.replace(/\s+/g, ' ');
    this.#quote ??= line.length > MOST_QUOTED ? `${line.slice(0, MOST_QUOTED - 3)}...` : line;
    return this;
  }

  /** For a fault that lies in no one expression, such as the type of a result. */
  blameLambda(fn: AnyFunction | undefined): this {
    return fn ? this.blame(Function.prototype.toString.call(fn)) : this;
  }

  setbackAt(stage: number): Setback {
    const quote = this.#quote;
    if (quote === undefined) return { stage, reason: this.#complaint };
    return { stage, reason: `uses \`${quote}\`, which ${this.#complaint}`, quote };
  }
}

/** Runs `read`, and quotes `fn` in any complaint that has no quotation yet. */
export function blamingLambda<T>(fn: AnyFunction | undefined, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Unsupported ? error.blameLambda(fn) : error;
  }
}

/** The remedy that always works, since the stages before a JavaScript one are still compiled. */
export const MOVE_IT = 'move it to a later stage of its own, so that the rest is compiled';

export const NO_TEXT =
  'take digits with `x % 10` and `Math.floor(x / 10)`, or keep a numeric code and make the text in a later stage';

export const OPAQUE = 'reads a column of objects; give the number or string that you need a column of its own';

export const ATOMIC = 'is atomic; use a terminal such as sum(), histogram() or groupBy()';
