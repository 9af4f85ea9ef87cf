import type { NumberCell } from '../cells/cell.ts';
import { UpdatableAtomic } from './value-atomic.ts';

/** Adds arithmetic, which wraps on overflow, and Java's narrowing conversions. */
export abstract class NumberAtomic<V extends number | bigint, Async = unknown> extends UpdatableAtomic<V, Async> {
  declare protected readonly cell: NumberCell<V>;

  /** Adds 1, and gives the old value. */
  getAndIncrement(): V {
    return this.cell.add(this.cell.one);
  }

  /** Subtracts 1, and gives the old value. */
  getAndDecrement(): V {
    return this.cell.add(this.cell.minusOne);
  }

  /** Adds `delta`, and gives the old value. */
  getAndAdd(delta: V): V {
    return this.cell.add(this.cell.check(delta));
  }

  /** Adds 1, and gives the new value. */
  incrementAndGet(): V {
    const { cell } = this;
    return cell.plus(cell.add(cell.one), cell.one);
  }

  /** Subtracts 1, and gives the new value. */
  decrementAndGet(): V {
    const { cell } = this;
    return cell.plus(cell.add(cell.minusOne), cell.minusOne);
  }

  /** Adds `delta`, and gives the new value. */
  addAndGet(delta: V): V {
    const { cell } = this;
    const checked = cell.check(delta);
    return cell.plus(cell.add(checked), checked);
  }

  /** The value as a bigint. */
  longValue(): bigint {
    return BigInt(this.get());
  }

  /** The low 32 bits, signed. */
  intValue(): number {
    return Number(BigInt.asIntN(32, this.longValue()));
  }

  /** The low 16 bits, signed. */
  shortValue(): number {
    return Number(BigInt.asIntN(16, this.longValue()));
  }

  /** The low 8 bits, signed. */
  byteValue(): number {
    return Number(BigInt.asIntN(8, this.longValue()));
  }

  /** The nearest double. */
  doubleValue(): number {
    return Number(this.get());
  }

  /** The nearest 32-bit float. */
  floatValue(): number {
    const value = this.longValue();
    if (Number.isSafeInteger(Number(value))) return Math.fround(Number(value));
    // Going through a double would round twice. Folding the low bits into one makes the first step exact.
    const sticky = (value & 0x7ffn) === 0n ? 0n : 0x800n;
    return Math.fround(Number((value & ~0x7ffn) | sticky));
  }
}
