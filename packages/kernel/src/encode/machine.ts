import type { Numeric } from '../graph.ts';
import type { Assembler, Local } from './assembler.ts';
import type { Lane } from './instructions.ts';

/** A value for each lane, in as many locals as that takes. */
export interface Reg {
  readonly lane: Lane;
  readonly parts: readonly Local[];
  /** Set where all lanes of a vector are known to hold this scalar. */
  readonly scalar?: () => Reg;
}

/** A boolean for each lane, or a constant for all. */
export type Mask = Reg | boolean;

export type Shift = 'shl' | 'shr_s' | 'shr_u';

type Composition = (machine: Machine, a: Reg, b: Reg) => Reg;

const lesser =
  (test: string): Composition =>
  (machine, a, b) =>
    machine.select(machine.compare(test, b, a), b, a);
const greater =
  (test: string): Composition =>
  (machine, a, b) =>
    machine.select(machine.compare(test, a, b), b, a);

/** Operations in terms of others, for a machine that has no instruction for them. */
const COMPOSITIONS: Readonly<Record<string, Composition>> = {
  min_s: lesser('lt_s'),
  min_u: lesser('lt_u'),
  pmin: lesser('lt'),
  max_s: greater('lt_s'),
  max_u: greater('lt_u'),
  pmax: greater('lt'),
  neg: (machine, a) => machine.op('sub', machine.like(a, 0), a),
  abs: (machine, a) => machine.op('max_s', a, machine.op('neg', a)),
  high: (machine, a) => machine.op('low', machine.shift('shr_u', a, 32)),
  extmul_s: (machine, a, b) => machine.op('mul', machine.op('extend_s', a), machine.op('extend_s', b)),
  extmul_u: (machine, a, b) => machine.op('mul', machine.op('extend_u', a), machine.op('extend_u', b)),
};

/** The instructions that lowering is written in. One machine takes one element at a time, and the other four. */
export abstract class Machine {
  abstract readonly lanes: number;
  readonly assembler: Assembler;

  constructor(assembler: Assembler) {
    this.assembler = assembler;
  }

  /** A scalar in every lane. */
  abstract spread(scalar: Reg): Reg;
  /** 0, 1, 2 and so on. */
  abstract ordinals(lane: Lane): Reg;
  /** Each lane as a scalar. */
  abstract split(value: Reg): Reg[];
  /** The reverse of `split`. */
  abstract join(scalars: readonly Reg[]): Reg;
  /** `count` is the same for all lanes: a number, or a scalar i32. */
  abstract shift(name: Shift, value: Reg, count: number | Reg): Reg;
  /** Zero where the mask is false. */
  abstract keep(mask: Mask, value: Reg): Reg;
  /** A scalar that is not zero if any lane is true. */
  abstract any(mask: Reg): Reg;
  /** The number of true lanes, as a scalar. */
  abstract count(mask: Mask): Reg;
  /** Consecutive elements of a typed array. Addresses are scalars. */
  abstract load(array: string, address: Reg, offset?: number): Reg;
  abstract gather(array: string, address: Reg, indexes: Reg): Reg;
  abstract store(value: Reg, address: Reg, offset?: number): void;
  /** Stores the true lanes one after another. It may write others beyond them. */
  abstract compact(value: Reg, mask: Reg, address: Reg): void;
  protected abstract literal(lane: Lane, value: Numeric): Reg;
  protected abstract instruction(name: string, args: readonly Reg[]): Reg | undefined;
  protected abstract blend(mask: Reg, yes: Reg, no: Reg): Reg;
  protected abstract invert(mask: Reg): Reg;
  protected abstract connect(name: 'and' | 'or', a: Reg, b: Reg): Reg;
  protected abstract maskOf(truth: boolean): Reg;

  /** An integer is wrapped to the lane's width. */
  constant(lane: Lane, value: Numeric): Reg {
    const key = `${this.lanes} ${lane} ${Object.is(value, -0) ? '-0' : value} ${typeof value}`;
    return this.assembler.hoist(() => this.assembler.remember(key, () => this.literal(lane, value)));
  }

  /** `name` is that of a WebAssembly instruction on the first operand's type, or of a composition. */
  op(name: string, ...args: Reg[]): Reg {
    return this.instruction(name, args) ?? COMPOSITIONS[name](this, args[0], args[1]);
  }

  compare(name: string, a: Reg, b: Reg): Reg {
    return this.op(name, a, b);
  }

  like({ lane }: Reg, value: Numeric): Reg {
    return this.constant(lane, value);
  }

  select(mask: Mask, yes: Reg, no: Reg): Reg {
    if (typeof mask === 'boolean') return mask ? yes : no;
    return this.blend(mask, yes, no);
  }

  not(mask: Mask): Mask {
    return typeof mask === 'boolean' ? !mask : this.invert(mask);
  }

  both(a: Mask, b: Mask): Mask {
    if (typeof a === 'boolean') return a && b;
    return typeof b === 'boolean' ? b && a : this.connect('and', a, b);
  }

  either(a: Mask, b: Mask): Mask {
    if (typeof a === 'boolean') return a || b;
    return typeof b === 'boolean' ? b || a : this.connect('or', a, b);
  }

  /** A mask in a form that a variable can hold. */
  storable(mask: Mask): Reg {
    return typeof mask === 'boolean' ? this.maskOf(mask) : mask;
  }

  /** A copy that can be assigned to. */
  variable(first: Reg): Reg {
    const type = this.lanes === 1 ? first.lane : 'v128';
    const variable = { lane: first.lane, parts: first.parts.map(() => this.assembler.local(type)) };
    this.assign(variable, first);
    return variable;
  }

  assign(variable: Reg, value: Reg): void {
    this.assembler.assign(variable.parts, value.parts);
  }

  /** A variable that lasts for the whole block. */
  accumulator(lane: Lane, first: Numeric): Reg {
    return this.assembler.hoist(() => this.variable(this.constant(lane, first)));
  }

  accumulate(name: string, accumulator: Reg, value: Reg): void {
    this.assign(accumulator, this.op(name, accumulator, value));
  }

  /** Like `accumulate`, but may mix lanes. Joining a value's two halves first keeps one register busy, and not two. */
  absorb(name: string, accumulator: Reg, value: Reg): void {
    const part = ({ lane, parts }: Reg, at: number): Reg => ({ lane, parts: parts.map(() => parts[at]) });
    const joined = value.parts.length === 1 ? value : this.op(name, part(value, 0), part(value, 1));
    this.accumulate(name, part(accumulator, 0), joined);
  }
}
