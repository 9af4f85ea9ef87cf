import { ARRAYS, type Numeric } from '../graph.ts';
import { NARROW_SHUFFLES, WIDE_SHUFFLES } from '../header.ts';
import type { Local } from './assembler.ts';
import { at, instructionOf, type Lane, SCALAR_LOADS, simd } from './instructions.ts';
import { Machine, type Mask, type Reg, type Shift } from './machine.ts';
import type { Bytes } from './module.ts';
import { bytesOf, type ScalarMachine } from './scalar.ts';

const OPCODES = {
  i32: { splat: 17, extract: 27, replace: 28, bitmask: 164, shl: 171, shr_s: 172, shr_u: 173 },
  i64: { splat: 18, extract: 29, replace: 30, bitmask: 196, shl: 203, shr_s: 204, shr_u: 205 },
  f64: { splat: 20, extract: 33, replace: 34, bitmask: 196, shl: 203, shr_s: 204, shr_u: 205 },
};
const [LOAD, STORE, CONSTANT, SHUFFLE, SWIZZLE, AND, OR, BITSELECT, ANY] = [0, 11, 12, 13, 14, 78, 80, 82, 83];
const [LOAD_32, LOAD_64, DEMOTE, PROMOTE, CONVERT] = [92, 93, 94, 95, 254];

/** The opcodes that give the low and the high pair of 64-bit results. */
const WIDENING: Readonly<Record<string, readonly number[]>> = {
  extend_s: [199, 200],
  extend_u: [201, 202],
  extmul_s: [220, 221],
  extmul_u: [222, 223],
};

/** The load that fills a vector from each array with elements narrower than a lane, and then what widens them. */
const NARROW_LOADS: Readonly<Record<string, readonly number[]>> = {
  Int8Array: [LOAD_32, 135, 167],
  Uint8Array: [LOAD_32, 137, 169],
  Uint8ClampedArray: [LOAD_32, 137, 169],
  Int16Array: [3],
  Uint16Array: [4],
  Float32Array: [LOAD_64, PROMOTE],
};

const halvesOf = (lane: Lane): number[] => (lane === 'i32' ? [0] : [0, 1]);

/** Four elements at a time: one vector of 32-bit lanes, or two of 64-bit ones. A mask's lanes are all ones or zeros. */
export class VectorMachine extends Machine {
  readonly lanes = 4;
  readonly #scalar: ScalarMachine;
  readonly #header: Reg;

  constructor(scalar: ScalarMachine, header: Reg) {
    super(scalar.assembler);
    this.#scalar = scalar;
    this.#header = header;
  }

  protected literal(lane: Lane, value: Numeric): Reg {
    return { ...this.#constants(lane, [value, value, value, value]), scalar: () => this.#scalar.constant(lane, value) };
  }

  ordinals(lane: Lane): Reg {
    return this.#constants(lane, [0, 1, 2, 3]);
  }

  spread({ lane, parts }: Reg): Reg {
    return {
      ...this.#make(lane, () => this.#emit(simd(OPCODES[lane].splat), parts, 2)),
      scalar: () => ({ lane, parts }),
    };
  }

  split({ lane, parts, scalar }: Reg): Reg[] {
    if (scalar) return Array.from({ length: this.lanes }, scalar);
    const indexes = lane === 'i32' ? [0, 1, 2, 3] : [0, 1];
    return parts.flatMap((part) =>
      indexes.map((index) => ({
        lane,
        parts: [this.assembler.compute(lane, simd(OPCODES[lane].extract, index), [part])],
      })),
    );
  }

  shift(name: Shift, { lane, parts }: Reg, count: number | Reg): Reg {
    if (count === 0) return { lane, parts };
    const [by] = (typeof count === 'number' ? this.#scalar.constant('i32', count) : count).parts;
    const cost = lane === 'i64' && name === 'shr_s' ? 5 : 1;
    return this.#make(lane, (half) => this.#emit(simd(OPCODES[lane][name]), [parts[half], by], cost));
  }

  keep(mask: Mask, value: Reg): Reg {
    if (typeof mask === 'boolean') return mask ? value : this.like(value, 0);
    return this.#each(value.lane, simd(AND), [value, this.#resize(mask, value.lane)]);
  }

  any({ parts }: Reg): Reg {
    const all = parts.length === 1 ? parts[0] : this.#emit(simd(OR), parts);
    return { lane: 'i32', parts: [this.assembler.compute('i32', simd(ANY), [all], 2)] };
  }

  count(mask: Mask): Reg {
    if (typeof mask === 'boolean') return this.#scalar.constant('i32', mask ? this.lanes : 0);
    return this.#scalar.op('popcnt', this.#bitmask(this.#resize(mask, 'i32'), 0));
  }

  load(array: string, address: Reg, offset = 0): Reg {
    const [opcode, ...widenings] = NARROW_LOADS[array] ?? [LOAD];
    const widen = widenings.flatMap((widening) => simd(widening));
    return this.#make(SCALAR_LOADS[array][0], (half) =>
      this.#emit([...simd(opcode, ...at(offset + 2 * half * ARRAYS[array].bytes)), ...widen], address.parts),
    );
  }

  gather(array: string, address: Reg, indexes: Reg): Reg {
    return this.join(this.split(indexes).map((index) => this.#scalar.gather(array, address, index)));
  }

  store({ parts }: Reg, address: Reg, offset = 0): void {
    for (const [half, part] of parts.entries()) {
      this.assembler.perform(simd(STORE, ...at(offset + 16 * half)), [...address.parts, part]);
    }
  }

  compact({ lane, parts }: Reg, mask: Reg, address: Reg): void {
    const scalar = this.#scalar;
    let to = address;
    for (const [half, part] of parts.entries()) {
      const bits = this.#bitmask(this.#resize(mask, lane), half);
      const row = scalar.op('add', this.#header, scalar.shift('shl', bits, 4));
      const order = this.#emit(simd(LOAD, ...at(lane === 'i32' ? NARROW_SHUFFLES : WIDE_SHUFFLES)), row.parts);
      this.store({ lane, parts: [this.#emit(simd(SWIZZLE), [part, order], 2)] }, to);
      if (half + 1 < parts.length) to = scalar.addressOf('Float64Array', to, scalar.op('popcnt', bits));
    }
  }

  protected instruction(name: string, args: readonly Reg[]): Reg | undefined {
    const { result, scalar, vector, cost } = instructionOf(args[0].lane, name);
    if (vector)
      return this.#each(result === 'mask' ? (args[0].lane === 'i32' ? 'i32' : 'i64') : result, vector, args, cost);
    return this.#sequence(name, args[0], args[1]) ?? (scalar && this.#laneByLane(name, args));
  }

  protected blend(mask: Reg, yes: Reg, no: Reg): Reg {
    return this.#each(yes.lane, simd(BITSELECT), [yes, no, this.#resize(mask, yes.lane)], 3);
  }

  protected invert(mask: Reg): Reg {
    // WebAssembly's `not` would build its vector of ones anew each time.
    return this.op('xor', mask, this.like(mask, -1));
  }

  protected connect(name: 'and' | 'or', a: Reg, b: Reg): Reg {
    const lane = a.lane === b.lane ? a.lane : 'i32';
    return this.op(name, this.#resize(a, lane), this.#resize(b, lane));
  }

  protected maskOf(truth: boolean): Reg {
    return this.constant('i32', truth ? -1 : 0);
  }

  override storable(mask: Mask): Reg {
    return this.#resize(super.storable(mask), 'i32');
  }

  /** The operations that take a few vector instructions. */
  #sequence(name: string, a: Reg, b: Reg): Reg | undefined {
    if (name in WIDENING) {
      const operands = b ? [a.parts[0], b.parts[0]] : a.parts;
      return this.#make('i64', (half) => this.#emit(simd(WIDENING[name][half]), operands, b ? 3 : 1 + half));
    }
    switch (`${a.lane}.${name}`) {
      case 'i32.convert_s':
        return this.#make('f64', (half) =>
          this.#emit(simd(CONVERT), [half ? this.#shuffle(a, [2, 3, 2, 3]) : a.parts[0]]),
        );
      case 'i64.low':
        return { lane: 'i32', parts: [this.#shuffle(a, [0, 2, 4, 6])] };
      case 'i64.high':
        return { lane: 'i32', parts: [this.#shuffle(a, [1, 3, 5, 7])] };
      case 'i64.lt_u':
      case 'i64.le_u': {
        const [left, right] = [a, b].map((value) => this.op('xor', value, this.like(value, 1n << 63n)));
        return this.op(name.replace('_u', '_s'), left, right);
      }
      case 'i64.reinterpret':
      case 'f64.reinterpret':
        return { lane: a.lane === 'f64' ? 'i64' : 'f64', parts: a.parts };
      case 'f64.fround':
        return this.#each('f64', [...simd(DEMOTE), ...simd(PROMOTE)], [a], 2);
      case 'f64.copysign':
        return this.blend(this.constant('i64', 1n << 63n), b, a);
      default:
        return undefined;
    }
  }

  #laneByLane(name: string, args: readonly Reg[]): Reg {
    const [left, right] = args.map((arg) => this.split(arg));
    return this.join(left.map((one, index) => this.#scalar.op(name, one, ...(right ? [right[index]] : []))));
  }

  join(scalars: readonly Reg[]): Reg {
    const { lane } = scalars[0];
    const { splat, replace } = OPCODES[lane];
    return this.#make(lane, (half) => {
      const [first, ...rest] = (lane === 'i32' ? scalars : scalars.slice(2 * half, 2 * half + 2)).map(
        ({ parts }) => parts[0],
      );
      const start = this.#emit(simd(splat), [first], 2);
      return rest.reduce((vector, next, index) => this.#emit(simd(replace, index + 1), [vector, next], 2), start);
    });
  }

  /** The same mask, with lanes as wide as those of `lane`. */
  #resize(mask: Reg, lane: Lane): Reg {
    if ((mask.lane === 'i32') === (lane === 'i32')) return mask;
    if (lane === 'i32') return this.op('low', mask);
    return this.#make('i64', (half) => this.#shuffle(mask, half ? [2, 2, 3, 3] : [0, 0, 1, 1]));
  }

  #bitmask({ lane, parts }: Reg, half: number): Reg {
    return { lane: 'i32', parts: [this.assembler.compute('i32', simd(OPCODES[lane].bitmask), [parts[half]])] };
  }

  /** Picks four of the 32-bit words of a value. */
  #shuffle({ parts }: Reg, words: readonly number[]): Local {
    const bytes = words.flatMap((word) => [0, 1, 2, 3].map((byte) => 4 * word + byte));
    return this.#emit(simd(SHUFFLE, ...bytes), [parts[0], parts[parts.length - 1]]);
  }

  #constants(lane: Lane, values: readonly Numeric[]): Reg {
    const bytes = values.flatMap((value) => bytesOf(lane, value));
    const emit = (half: number): Local => this.#emit(simd(CONSTANT, ...bytes.slice(16 * half, 16 * half + 16)), []);
    return this.assembler.hoist(() => this.#make(lane, emit));
  }

  #each(lane: Lane, code: Bytes, args: readonly Reg[], cost?: number): Reg {
    const operands = (half: number): Local[] => args.map(({ parts }) => parts[half]);
    return this.#make(lane, (half) => this.#emit(code, operands(half), cost));
  }

  #make(lane: Lane, partAt: (half: number) => Local): Reg {
    return { lane, parts: halvesOf(lane).map(partAt) };
  }

  #emit(code: Bytes, operands: readonly Local[], cost?: number): Local {
    return this.assembler.compute('v128', code, operands, cost);
  }
}
