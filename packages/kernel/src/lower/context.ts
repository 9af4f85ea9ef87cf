import { Assembler } from '../encode/assembler.ts';
import { ARRAY_OF_LANE, type Lane } from '../encode/instructions.ts';
import type { Machine, Mask, Reg } from '../encode/machine.ts';
import type { MathImport } from '../encode/module.ts';
import { ScalarMachine } from '../encode/scalar.ts';
import { VectorMachine } from '../encode/vector.ts';
import type { Graph, Id, Node, Numeric } from '../graph.ts';
import { UNIFORMS } from '../header.ts';
import type { Assumptions } from '../ranges/analysis.ts';
import type { Range } from '../ranges/range.ts';

/** The size of an integer lane. */
export type Width = 'i32' | 'i64';

/** A number that JavaScript works out from a captured one, and leaves in the header. */
export interface Uniform {
  readonly lane: Lane;
  readonly parameter: number;
  derive(value: Numeric): Numeric;
}

/** A function being written. Its parameters are the header's address and the number of elements. */
export class Routine {
  readonly assembler = new Assembler();
  readonly scalar = new ScalarMachine(this.assembler);
  readonly header: Reg = { lane: 'i32', parts: [0] };
  readonly length: Reg = { lane: 'i32', parts: [1] };
  readonly machine: Machine;
  /** The position in the block of the first lane's element. */
  readonly index: Reg = this.scalar.accumulator('i32', 0);

  constructor(isScalar: boolean) {
    this.machine = isScalar ? this.scalar : new VectorMachine(this.scalar, this.header);
  }

  /** A scalar from the header. */
  setting(lane: Lane, offset: number): Reg {
    return this.assembler.hoist(() => this.scalar.load(ARRAY_OF_LANE[lane], this.header, offset));
  }

  spreadSetting(lane: Lane, offset: number): Reg {
    return this.assembler.hoist(() => this.machine.spread(this.setting(lane, offset)));
  }

  /** Writes a loop that runs `body` while `index` is below `end`, and moves that on by `copies` sets of lanes. */
  sweep(end: Reg, copies: number, body: () => void): void {
    const { assembler, scalar, index } = this;
    assembler.loop(
      () => scalar.compare('lt_s', index, end).parts[0],
      () => {
        body();
        scalar.accumulate('add', index, scalar.constant('i32', copies * this.machine.lanes));
      },
    );
  }

  /** Combines the lanes into one scalar. */
  fold(name: string, value: Reg): Reg {
    return this.machine.split(value).reduce((a, b) => this.scalar.op(name, a, b));
  }
}

/**
 * The state of lowering one graph under one set of assumptions. The rules for booleans, reals and integers need one
 * another, so they lower their operands through the three abstract methods, which `Lowering` supplies.
 */
export abstract class Context extends Routine {
  readonly graph: Graph;
  readonly ranges: readonly Range[];
  readonly assumed: Assumptions;
  readonly uniforms = new Map<string, Uniform>();
  readonly imports: MathImport[] = [];
  /** The variables of the loops. */
  readonly carried = new Map<Id, Reg>();
  readonly hasLoops: boolean;
  /** Whether the lanes may reach past the block's end. */
  isRagged = false;
  /** The position in the block at which this copy of the body works. */
  place = this.index;
  readonly #failures = new Map<number, Reg>();
  /** Inside `batching`, what the unrolled copies of the loop's body have contributed to each accumulator. */
  #batch: Map<Reg, { readonly name: string; readonly value: Reg }> | undefined;

  constructor(graph: Graph, ranges: readonly Range[], assumed: Assumptions) {
    super(assumed.isScalar);
    this.graph = graph;
    this.ranges = ranges;
    this.assumed = assumed;
    this.hasLoops = graph.effects.some(({ type }) => type === 'loop');
  }

  /** The value of a boolean node. */
  abstract maskOf(id: Id): Mask;

  /** The value of a real node, to the last bit and the sign of a zero. */
  abstract realOf(id: Id): Reg;

  /** The low bits of a node whose value is an exact integer. */
  abstract lowBits(id: Id, width: Width): Reg;

  node(id: Id): Node {
    return this.graph.nodes[id];
  }

  /** The lanes that hold an element. */
  live(): Mask {
    const { machine, scalar, length, index } = this;
    return (
      !this.isRagged ||
      machine.compare('lt_s', machine.ordinals('i32'), machine.spread(scalar.op('sub', length, index)))
    );
  }

  /** The constant or parameter whose value a node has, if there is one. */
  fixed(id: Id): Node | undefined {
    const node = this.node(id);
    if (node.op === 'constant' || node.op === 'parameter') return node;
    if (node.op !== 'toReal' && node.op !== 'wrap' && node.op !== 'narrow') return undefined;
    const [own, given] = [this.ranges[id], this.ranges[node.args[0]]];
    const isSame = given.isWhole && !given.mayBeNaN && own.lo <= given.lo && own.hi >= given.hi;
    return isSame && given.lo > -(2 ** 53) && given.hi < 2 ** 53 ? this.fixed(node.args[0]) : undefined;
  }

  /** A function of a fixed node's value, as a scalar. `name` tells it from the other functions of that value. */
  derivedScalar({ value, index }: Node, lane: Lane, name = '', derive = (held: Numeric) => held): Reg {
    if (index === undefined) return this.scalar.constant(lane, derive(value as Numeric));
    const key = `${index} ${lane} ${name}`;
    this.uniforms.set(key, { lane, parameter: index, derive });
    return this.setting(lane, UNIFORMS + 8 * [...this.uniforms.keys()].indexOf(key));
  }

  /** Like `derivedScalar`, but spread over every lane. */
  derived(node: Node, lane: Lane, name = '', derive = (held: Numeric) => held): Reg {
    if (node.index === undefined) return this.machine.constant(lane, derive(node.value as Numeric));
    return this.assembler.hoist(() => this.machine.spread(this.derivedScalar(node, lane, name, derive)));
  }

  /** Folds `value` into `accumulator`, by an operation whose order does not matter. */
  contribute(name: string, accumulator: Reg, value: Reg): void {
    const earlier = this.#batch?.get(accumulator)?.value;
    if (!this.#batch) this.machine.absorb(name, accumulator, value);
    else this.#batch.set(accumulator, { name, value: earlier ? this.machine.op(name, earlier, value) : value });
  }

  /**
   * Merges all that `write` contributes into one update of each accumulator, since updates must wait for one another.
   */
  batching(write: () => void): void {
    this.#batch = new Map();
    write();
    for (const [accumulator, { name, value }] of this.#batch) this.machine.absorb(name, accumulator, value);
    this.#batch = undefined;
  }

  /** Makes the step give `status` if any lane of `mask` is true. */
  fail(status: number, mask: Mask): void {
    const { machine } = this;
    if (mask === false) return;
    // A loop must not go on with a wrong value.
    if (this.hasLoops) {
      this.returnIf(machine.any(machine.storable(mask)), status);
      return;
    }
    const failures = this.#failures.get(status) ?? machine.accumulator('i32', 0);
    this.#failures.set(status, failures);
    this.contribute('or', failures, machine.storable(mask));
  }

  returnIf(condition: Reg, status: number): void {
    this.assembler.when(condition.parts[0], () => this.assembler.return(this.scalar.constant('i32', status).parts[0]));
  }

  /** A wrong assumption can trip any other check, so it is reported first. */
  reportFailures(): void {
    for (const [status, failures] of [...this.#failures].sort(([a], [b]) => a - b)) {
      this.returnIf(this.machine.any(failures), status);
    }
  }
}
