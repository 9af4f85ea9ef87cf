import { allocate } from './room.ts';

/** A hash set of keys of one or two 32-bit words, in a typed array, so that it is not bound by the size of a Set. */
export class WordTable {
  size = 0;
  private readonly width: number;
  /** Open addressing. All zeros marks a free slot, so the zero key is kept apart. */
  private slots: Int32Array;
  private shift = 28;
  private hasZero = false;

  constructor(width: 1 | 2) {
    this.width = width;
    this.slots = new Int32Array(16 * width);
  }

  /** Whether the next new key will make the table grow. */
  get isFull(): boolean {
    return this.size * 2 * this.width >= this.slots.length;
  }

  /** Gives true if the key is new. `high` is 0 for keys of one word. */
  add(low: number, high: number): boolean {
    if ((low | high) === 0) {
      const isNew = !this.hasZero;
      this.hasZero = true;
      return isNew;
    }
    if (this.isFull) this.grow();
    const { slots, width } = this;
    const mask = slots.length - 1;
    const mixed = Math.imul(low ^ Math.imul(high ^ (high >>> 15), 0x85ebca6b), 0x9e3779b1);
    for (let at = (Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> this.shift) * width; ; at = (at + width) & mask) {
      const heldLow = slots[at];
      const heldHigh = width === 2 ? slots[at + 1] : 0;
      if (heldLow === low && heldHigh === high) return false;
      if ((heldLow | heldHigh) !== 0) continue;
      slots[at] = low;
      if (width === 2) slots[at + 1] = high;
      this.size++;
      return true;
    }
  }

  forEach(visit: (low: number, high: number) => void): void {
    if (this.hasZero) visit(0, 0);
    this.forEachIn(this.slots, visit);
  }

  private forEachIn(slots: Int32Array, visit: (low: number, high: number) => void): void {
    for (let at = 0; at < slots.length; at += this.width) {
      const high = this.width === 2 ? slots[at + 1] : 0;
      if ((slots[at] | high) !== 0) visit(slots[at], high);
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = allocate('distinct', 'int', old.length * 2) as Int32Array;
    this.shift--;
    this.size = 0;
    this.forEachIn(old, (low, high) => this.add(low, high));
  }
}
