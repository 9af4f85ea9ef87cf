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

  get reason(): string {
    return this.#quote === undefined ? this.#complaint : `uses \`${this.#quote}\`, which ${this.#complaint}`;
  }
}

/** The remedy that always works, since the stages before a JavaScript one are still compiled. */
export const MOVE_IT = 'move it to a later stage of its own, so that the rest is compiled';

export const NO_TEXT =
  'take digits with `x % 10` and `Math.floor(x / 10)`, or keep a numeric code and make the text in a later stage';
