// Layout, in 32-bit words: | boxes claimed | tickets issued | boxes |. A box: | ticket | length | is last | UTF-16 text |
const BOXES = 256;
const BOX_WORDS = 1024;
const BOX_HEADER_WORDS = 3;
const PART_LENGTH = 2 * (BOX_WORDS - BOX_HEADER_WORDS);

/** Shared memory in which threads that block get their replies. A ticket tells which request a box answers. */
export class Mailboxes {
  readonly #words: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(4 * (2 + BOXES * BOX_WORDS))) {
    this.#words = new Int32Array(buffer);
  }

  /** Boxes are handed out in a ring, since a thread that is ended cannot give its own back. */
  claim(): number {
    return (Atomics.add(this.#words, 0, 1) >>> 0) % BOXES;
  }

  nextTicket(): number {
    return (Atomics.add(this.#words, 1, 1) << 1) | 1;
  }

  /** Delivers as much of `text` from `offset` as a box holds, and tells whether that was the end of it. */
  put(index: number, ticket: number, text: string, offset: number): boolean {
    const [at, units] = this.#box(index);
    const length = Math.min(PART_LENGTH, text.length - offset);
    const isLast = offset + length === text.length;
    Atomics.store(this.#words, at, 0);
    for (let unit = 0; unit < length; unit++) units[unit] = text.charCodeAt(offset + unit);
    this.#words.set([length, Number(isLast)], at + 1);
    Atomics.store(this.#words, at, ticket);
    Atomics.notify(this.#words, at);
    return isLast;
  }

  /** Undefined if the time runs out, or if the box has since passed to another thread. */
  waitFor(index: number, ticket: number, timeoutMs: number): { text: string; isLast: boolean } | undefined {
    const words = this.#words;
    const [at, units] = this.#box(index);
    for (let held = Atomics.load(words, at); held !== ticket; held = Atomics.load(words, at)) {
      if (Atomics.wait(words, at, held, timeoutMs) === 'timed-out') return undefined;
    }
    const part = { text: String.fromCharCode(...units.subarray(0, words[at + 1])), isLast: words[at + 2] === 1 };
    return Atomics.load(words, at) === ticket ? part : undefined;
  }

  #box(index: number): [at: number, units: Uint16Array] {
    const at = 2 + index * BOX_WORDS;
    return [at, new Uint16Array(this.buffer, 4 * (at + BOX_HEADER_WORDS), PART_LENGTH)];
  }
}
