/** The time aimed at between looks at the clock and at the atomics. */
const STRIDE_MS = 0.25;

/** The first and the longest stride of each tier. Later elements may cost far more than those measured. */
const BOUNDS = { js: [1, 2048], wasm: [4, 16_384], simd: [16_384, 131_072] } as const;

/** V8 copies shared memory by words only between addresses that are aligned alike, and otherwise by bytes. */
export const aligned = (length: number): number => (length < 256 ? length : length - (length % 16));

/** How many elements a thread runs in one go, learnt from how long they take. */
export class Stride {
  length: number;
  elementMs = 0;
  readonly #longest: number;

  constructor(tier: keyof typeof BOUNDS) {
    [this.length, this.#longest] = BOUNDS[tier];
  }

  learn(elements: number, ms: number): void {
    this.elementMs = ms / elements;
    const affordable = ms > 0 ? Math.ceil(STRIDE_MS / this.elementMs) : Infinity;
    // Shrinking slowly keeps one pause, for a collection or another thread, from undoing what was learnt.
    const least = ms > 16 * STRIDE_MS ? 1 : Math.ceil(this.length / 2);
    this.length = aligned(Math.max(least, Math.min(this.length * 4, affordable, this.#longest)));
  }
}
