const MOST_STRINGS = 2 ** 16;
const PLACES_PER_GROUP = 16;
const NONE = new Int32Array(0);

/** The ids of the usual single keys, which are strings and small whole numbers, for elements that come one by one. */
export class IdMemo {
  /** Each id plus 1, at its key. */
  #byNumber = NONE;
  #byString: Map<string, number> | undefined;

  /** -1 if it does not know. */
  get(key: unknown): number {
    if (typeof key === 'string') return this.#byString?.get(key) ?? -1;
    return isPlace(key) && key < this.#byNumber.length ? this.#byNumber[key] - 1 : -1;
  }

  set(key: unknown, id: number, groups: number): void {
    if (typeof key === 'string' && groups <= MOST_STRINGS) {
      this.#byString ??= new Map();
      this.#byString.set(key, id);
    }
    if (!isPlace(key) || key >= PLACES_PER_GROUP * (groups + 1)) return;
    if (key >= this.#byNumber.length) {
      const grown = new Int32Array(2 * key + 8);
      grown.set(this.#byNumber);
      this.#byNumber = grown;
    }
    this.#byNumber[key] = id + 1;
  }
}

/** -0 is left out, since it may be a key of its own. */
const isPlace = (key: unknown): key is number =>
  typeof key === 'number' && (key & 0xffffff) === key && (key > 0 || 1 / key > 0);
