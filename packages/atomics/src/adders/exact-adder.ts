import { type Place, reserveLongs } from '../cells/lines.ts';
import { type AtomicHandle, defineHandle, Portable } from '../handle.ts';

/** 192 bits hold the sum of 2^64 values below 2^127. */
const LIMBS = 3;
const LIMB_BITS = 64;
const SHIFT = BigInt(LIMB_BITS);

/** A sum that never wraps: one two's complement integer over several limbs, lowest first. */
export class ExactAdder extends Portable {
  readonly #place: Place<BigInt64Array>;

  constructor(place: Place<BigInt64Array> = reserveLongs()) {
    super();
    this.#place = place;
  }

  /** Whoever overflows a limb carries into the next, so additions commute and need no lock. */
  add(value: bigint): void {
    if (BigInt.asIntN(128, value) !== value) throw new RangeError(`${value} does not fit in 128 bits`);
    const { view, index } = this.#place;
    for (let limb = 0, rest = value; limb < LIMBS && rest !== 0n; limb++) {
      const part = BigInt.asUintN(LIMB_BITS, rest);
      const before = BigInt.asUintN(LIMB_BITS, Atomics.add(view, index + limb, part));
      rest = (rest >> SHIFT) + ((before + part) >> SHIFT);
    }
  }

  /** Exact once every `add` has returned. Until then a carry may be under way. */
  sum(): bigint {
    const { view, index } = this.#place;
    let sum = 0n;
    for (let limb = LIMBS - 1; limb >= 0; limb--) {
      sum = (sum << SHIFT) | BigInt.asUintN(LIMB_BITS, Atomics.load(view, index + limb));
    }
    return BigInt.asIntN(LIMBS * LIMB_BITS, sum);
  }

  toHandle(): AtomicHandle<this> {
    return { fanfold: 'ExactAdder', state: this.#place };
  }
}

defineHandle('ExactAdder', ExactAdder, (place: Place<BigInt64Array>) => new ExactAdder(place));
