import { ARRAYS, type Numeric } from '../graph.ts';
import { at, instructionOf, type Lane, SCALAR_LOADS } from './instructions.ts';
import { Machine, type Mask, type Reg, type Shift } from './machine.ts';
import { type Bytes, signedLeb } from './module.ts';

const STORES = { i32: 0x36, i64: 0x37, f64: 0x39 };
const SELECT = 0x1b;
const IS_ZERO = 0x45;
const DIVISION_COST = 12;

/** A constant's bytes as memory holds them. */
export function bytesOf(lane: Lane, value: Numeric): Bytes {
  const view = new DataView(new ArrayBuffer(8));
  if (lane === 'f64') view.setFloat64(0, Number(value), true);
  else view.setBigInt64(0, BigInt(value), true);
  return [...new Uint8Array(view.buffer, 0, lane === 'i32' ? 4 : 8)];
}

/** One element at a time. A mask is an i32 that is 0 or 1. */
export class ScalarMachine extends Machine {
  readonly lanes = 1;

  protected literal(lane: Lane, value: Numeric): Reg {
    const whole = (bits: number): Bytes => signedLeb(BigInt.asIntN(bits, BigInt(value)));
    const code =
      lane === 'f64' ? [0x44, ...bytesOf(lane, value)] : lane === 'i32' ? [0x41, ...whole(32)] : [0x42, ...whole(64)];
    return this.#emit(lane, code, []);
  }

  spread(scalar: Reg): Reg {
    return scalar;
  }

  ordinals(lane: Lane): Reg {
    return this.constant(lane, 0);
  }

  split(value: Reg): Reg[] {
    return [value];
  }

  join([scalar]: readonly Reg[]): Reg {
    return scalar;
  }

  shift(name: Shift, value: Reg, count: number | Reg): Reg {
    if (typeof count === 'number') return count === 0 ? value : this.op(name, value, this.like(value, count));
    return this.op(name, value, value.lane === 'i64' ? this.op('extend_u', count) : count);
  }

  keep(mask: Mask, value: Reg): Reg {
    return this.select(mask, value, this.like(value, 0));
  }

  any(mask: Reg): Reg {
    return mask;
  }

  count(mask: Mask): Reg {
    return this.storable(mask);
  }

  load(array: string, address: Reg, offset = 0): Reg {
    const [lane, opcode, ...widening] = SCALAR_LOADS[array];
    return this.#emit(lane, [opcode, ...at(offset), ...widening], [address]);
  }

  gather(array: string, address: Reg, index: Reg): Reg {
    return this.load(array, this.addressOf(array, address, index));
  }

  addressOf(array: string, first: Reg, index: Reg): Reg {
    return this.op('add', first, this.shift('shl', index, Math.log2(ARRAYS[array].bytes)));
  }

  store(value: Reg, address: Reg, offset = 0): void {
    this.assembler.perform([STORES[value.lane], ...at(offset)], [address.parts[0], value.parts[0]]);
  }

  compact(value: Reg, _mask: Reg, address: Reg): void {
    this.store(value, address);
  }

  protected instruction(name: string, args: readonly Reg[]): Reg | undefined {
    const { result, scalar } = instructionOf(args[0].lane, name);
    const cost = /^(div|rem|sqrt)/.test(name) ? DIVISION_COST : 1;
    return scalar && this.#emit(result === 'mask' ? 'i32' : result, scalar, args, cost);
  }

  protected blend(mask: Reg, yes: Reg, no: Reg): Reg {
    return this.#emit(yes.lane, [SELECT], [yes, no, mask]);
  }

  protected invert(mask: Reg): Reg {
    return this.#emit('i32', [IS_ZERO], [mask]);
  }

  protected connect(name: 'and' | 'or', a: Reg, b: Reg): Reg {
    return this.op(name, a, b);
  }

  protected maskOf(truth: boolean): Reg {
    return this.constant('i32', Number(truth));
  }

  #emit(lane: Lane, code: Bytes, args: readonly Reg[], cost?: number): Reg {
    const operands = args.map(({ parts }) => parts[0]);
    return { lane, parts: [this.assembler.compute(lane, code, operands, cost)] };
  }
}
