import { assertKeyRoom } from './room.ts';

/** Keys further from zero than this are always hashed. */
const MAX_REACH = 2 ** 22;

/** Numbers keys from 0 in the order first seen. Keys compare as in a Map, and 32-bit integers are found without one. */
export class KeyIndex {
  readonly keys: unknown[] = [];
  /** For an integer key near zero that has been looked up, `direct[key + reach]` is its slot plus one. */
  private direct = new Int32Array(0);
  private reach = 0;
  private readonly op: string;
  /** Pairs of an integer key and its slot plus one, by open addressing. */
  private hashed = new Int32Array(32);
  private shift = 28;
  private hashedCount = 0;
  private readonly others = new Map<unknown, number>();

  constructor(op: string) {
    this.op = op;
  }

  slotOf(key: unknown): number {
    if (typeof key === 'number' && (key | 0) === key) return this.slotOfInt(key | 0);
    let slot = this.others.get(key);
    if (slot === undefined) {
      slot = this.enter(key);
      this.others.set(key, slot);
    }
    return slot;
  }

  slotOfInt(key: number): number {
    const at = key + this.reach;
    if (at >= 0 && at < this.direct.length && this.direct[at] !== 0) return this.direct[at] - 1;
    const slot = this.hashedSlot(key);
    const needed = Math.abs(key) + 1;
    if (needed > this.reach && needed <= Math.min(MAX_REACH, 64 * this.keys.length)) {
      this.reach = 2 ** Math.ceil(Math.log2(needed));
      this.direct = new Int32Array(2 * this.reach);
    }
    if (needed <= this.reach) this.direct[key + this.reach] = slot + 1;
    return slot;
  }

  private enter(key: unknown): number {
    assertKeyRoom(this.op, { size: this.keys.length });
    return this.keys.push(key) - 1;
  }

  /** Where `key` is, or the free place where it belongs. */
  private placeOf(key: number): number {
    const { hashed } = this;
    const mixed = Math.imul(key, 0x9e3779b1);
    let at = (Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> this.shift) * 2;
    while (hashed[at + 1] !== 0 && hashed[at] !== key) at = (at + 2) & (hashed.length - 1);
    return at;
  }

  private hashedSlot(key: number): number {
    const at = this.placeOf(key);
    if (this.hashed[at + 1] !== 0) return this.hashed[at + 1] - 1;
    const slot = this.enter(key);
    this.hashed[at] = key;
    this.hashed[at + 1] = slot + 1;
    if (++this.hashedCount * 4 > this.hashed.length) this.grow();
    return slot;
  }

  private grow(): void {
    const old = this.hashed;
    this.hashed = new Int32Array(old.length * 2);
    this.shift--;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      const at = this.placeOf(old[from]);
      this.hashed[at] = old[from];
      this.hashed[at + 1] = old[from + 1];
    }
  }
}
