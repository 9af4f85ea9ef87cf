import { intrinsicPath, isNative, peek, TRAVEL, type Traveller } from '@fanfold/lambdas/internal';
import { type TypedArray, typedArrayName } from '@fanfold/workers/internal';
import type { Origin } from '../code.ts';
import { ARRAYS, type Id, INT32, type Input, type Op } from '../graph.ts';
import { MOST_INPUTS } from '../header.ts';
import type { Builder } from './builder.ts';
import { ATOMIC, NO_TEXT, OPAQUE, Unsupported } from './unsupported.ts';
import {
  bigint,
  type Computed,
  fold,
  isPrimitive,
  type Known,
  known,
  nodeOf,
  number,
  typeOf,
  type Value,
} from './values.ts';

/** The built-in getters that only give a size, by the objects that hold them. */
const SIZES: Readonly<Record<string, string>> = {
  'TypedArray.prototype': 'length',
  'Set.prototype': 'size',
  'Map.prototype': 'size',
};

function complaintAboutMember({ value: name }: Known): string {
  if (name === 'toFixed' || name === 'toPrecision') {
    return 'rounds by way of text; for two decimals write `Math.round(x * 100) / 100`';
  }
  if (name === 'toString') return `makes text of a number; ${NO_TEXT}`;
  return 'reads a member of something other than an object or an array; use arithmetic or Math';
}

function isAtomic(object: object): boolean {
  if (!peek(object, TRAVEL)?.value || Object.hasOwn(object, 'constructor')) return false;
  const passport = (object as Traveller)[TRAVEL]();
  return typeof passport !== 'string' && passport.isShared;
}

/** The arrays that a graph reads: the stream's source and the captured tables. */
export class Inputs {
  readonly inputs: Input[] = [];
  readonly origins: Origin[] = [];
  readonly tables: TypedArray[] = [];
  /** The tables that have been stored into so far. */
  readonly stored = new Set<TypedArray>();
  readonly #graph: Builder;
  readonly #indexes = new Map<string, number>();

  constructor(graph: Builder) {
    this.#graph = graph;
  }

  source(array: string): Computed {
    return this.#read({ array, access: 'column' }, { table: undefined, offset: 0 }, []);
  }

  /** The node of an input that is read in step with the source. With `isOwn`, no other node shares the input. */
  column(array: string, origin: Origin, isOwn = false): Id {
    return this.#node({ array, access: 'column' }, origin, [], isOwn);
  }

  /** A member of a captured object. */
  member(holder: Value, key: Known): Value {
    if (holder.kind === 'opaque') throw new Unsupported(OPAQUE);
    if (holder.kind !== 'known' || isPrimitive(holder.value)) throw new Unsupported(complaintAboutMember(key));
    const object = holder.value as object;
    if (isAtomic(object)) throw new Unsupported(ATOMIC);
    const member = isPrimitive(key.value) ? peek(object, key.value as PropertyKey) : undefined;
    if (member && !member.accessor) return known(member.value, true);
    const getter = member?.accessor?.get;
    if (getter && isNative(getter) && SIZES[intrinsicPath(member.holder as object) ?? ''] === key.value) {
      return fold(this.#graph, [known(0, true)], () => getter.call(object)) as Value;
    }
    throw new Unsupported('runs a getter or a proxy; read it into a constant outside the lambda');
  }

  /** The node of a key that is used as an index. */
  indexOf(key: Value): Id {
    if (typeOf(key) === 'number' || typeOf(key) === 'bigint') return nodeOf(this.#graph, key);
    throw new Unsupported('has an index that is not always a number; make it one');
  }

  /** `array[key]`. An index out of bounds refuses the block. */
  element(array: TypedArray, key: Value): Computed {
    const graph = this.#graph;
    if (this.stored.has(array)) throw new Unsupported('reads back what it has stored; keep that in a local variable');
    const index = this.indexOf(key);
    const table = this.tableIndex(array);
    const input = (access: Input['access']): Input => ({ array: typedArrayName(array), access });
    const offset = this.offsetOf(index);
    if (offset !== undefined) return this.#read(input('column'), { table, offset }, []);
    const length = graph.parameter(BigInt(Math.min(array.length, 2 ** 31 - 1)), array);
    return this.#read(input('lookup'), { table, offset: 0 }, [graph.narrow(index, INT32), length]);
  }

  tableIndex(array: TypedArray): number {
    if (!(typedArrayName(array) in ARRAYS)) throw new Unsupported('uses an unknown kind of array; use a Float64Array');
    const index = this.tables.indexOf(array);
    return index < 0 ? this.tables.push(array) - 1 : index;
  }

  /** How far an index is from the element of a range, if that is the same for all. Such reads are contiguous. */
  offsetOf(id: Id): number | undefined {
    const { op, args } = this.#graph.nodes[id];
    if (op === 'position') return 0;
    if (op === 'toReal' || op === 'narrow') return this.offsetOf(args[0]);
    if (op !== 'add' && op !== 'sub') return undefined;
    const [moving, fixed] = op === 'add' && this.#graph.valueOf(args[0]) !== undefined ? [args[1], args[0]] : args;
    const step = Number(this.#graph.valueOf(fixed));
    const offset = (step | 0) === step ? this.offsetOf(moving) : undefined;
    return offset === undefined ? undefined : offset + (op === 'add' ? step : -step);
  }

  #read(input: Input, origin: Origin, args: readonly Id[]): Computed {
    const { bounds, bytes } = ARRAYS[input.array];
    const id = this.#graph.checked(this.#node(input, origin, args, false));
    return bounds && bytes === 8 ? bigint(id) : number(this.#graph.toReal(id));
  }

  #node(input: Input, origin: Origin, args: readonly Id[], isOwn: boolean): Id {
    const key = JSON.stringify([input.access, origin]);
    let index = isOwn ? undefined : this.#indexes.get(key);
    if (index === undefined) {
      if (this.inputs.length === MOST_INPUTS) {
        throw new Unsupported('is one array too many; read fewer in one pipeline');
      }
      index = this.inputs.push(input) - 1;
      this.origins.push(origin);
      this.#indexes.set(key, index);
    }
    return this.#graph.add(input.access as Op, ARRAYS[input.array].bounds ? 'integer' : 'real', args, { index });
  }
}
