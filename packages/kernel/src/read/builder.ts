import type { Bounds, Effect, Id, Node, Numeric, Op, Type } from '../graph.ts';
import { Unsupported } from './unsupported.ts';

const MOST_NODES = 4000;
const MOST_PARAMETERS = 200;

type Details = Pick<Node, 'value' | 'index' | 'bounds' | 'name'>;

/** Operations that can refuse a block or are worth skipping, and so need to know for which lanes they are evaluated. */
const CONDITIONAL: ReadonlySet<Op> = new Set<Op>([
  ...(['lookup', 'carried', 'div', 'rem', 'shr', 'toReal', 'narrow', 'call'] as const),
  ...(['lt', 'le', 'eq', 'truthy'] as const),
]);

/** Collects the nodes of a graph. Equal nodes are made once. */
export class Builder {
  readonly nodes: Node[] = [{ op: 'live', type: 'boolean', args: [], when: 0 }];
  readonly parameters: Numeric[] = [];
  /** Where effects go: the graph's list, or a loop's. */
  effects: Effect[] = [];
  /** The conditions under which JavaScript would evaluate what is being read. */
  path: readonly Id[] = [0];
  readonly #ids = new Map<string, Id>();
  readonly #parameterIds = new Map<object, Id>();

  /** Tells this graph's nodes from any others. */
  get fingerprint(): string {
    return [...this.#ids.keys()].join(';');
  }

  get when(): Id {
    return this.all(this.path);
  }

  add(op: Op, type: Type, args: readonly Id[], details: Details = {}): Id {
    const when = CONDITIONAL.has(op) ? this.when : 0;
    const { value, index, bounds, name } = details;
    const detail = bounds ? `${bounds.lo} ${bounds.hi}` : Object.is(value, -0) ? '-0' : (value ?? index ?? name ?? '');
    const key = `${op} ${type} ${args} ${when} ${detail}`;
    let id = this.#ids.get(key);
    if (id === undefined) {
      if (this.nodes.length === MOST_NODES)
        throw new Unsupported('is too long to compile; write what repeats as a `for` loop');
      id = this.nodes.push({ op, type, args, when, ...details }) - 1;
      this.#ids.set(key, id);
    }
    return id;
  }

  /** An operation whose result has the type of its last argument. */
  op(op: Op, ...args: Id[]): Id {
    return this.add(op, this.nodes[args[args.length - 1]].type, args);
  }

  /** Calls the engine's own `Math[name]`, whose last bit no other code would match. */
  call(name: string, ...args: Id[]): Id {
    return this.add('call', 'real', args, { name });
  }

  test(op: 'lt' | 'le' | 'eq' | 'truthy', ...args: Id[]): Id {
    return this.add(op, 'boolean', args);
  }

  constant(value: Numeric | boolean): Id {
    return this.add('constant', typeOf(value), [], { value });
  }

  /** All uses with one `owner` share a parameter. */
  parameter(value: Numeric, owner: object = {}): Id {
    const held = this.#parameterIds.get(owner);
    if (held !== undefined) return held;
    if (this.parameters.length === MOST_PARAMETERS) {
      throw new Unsupported('is one captured number too many; put the numbers in a typed array');
    }
    const id = this.add('parameter', typeOf(value), [], { index: this.parameters.push(value) - 1 });
    this.#parameterIds.set(owner, id);
    return id;
  }

  /** The present value of a constant or a parameter. */
  valueOf(id: Id): Numeric | boolean | undefined {
    const { op, value, index } = this.nodes[id];
    return op === 'parameter' ? this.parameters[index as number] : value;
  }

  toReal(id: Id): Id {
    return this.nodes[id].type === 'real' ? id : this.add('toReal', 'real', [id]);
  }

  wrap(id: Id, bounds: Bounds): Id {
    return this.add('wrap', 'integer', [id], { bounds });
  }

  narrow(id: Id, bounds: Bounds): Id {
    return this.checked(this.add('narrow', 'integer', [id], { bounds }));
  }

  checked(node: Id): Id {
    this.effects.push({ type: 'check', node });
    return node;
  }

  /** Leaves the block to JavaScript if any element gets here with `condition` true. */
  refuse(condition: Id = this.constant(true)): void {
    this.effects.push({ type: 'refuse', when: this.both(this.when, condition) });
  }

  under<T>(condition: Id, read: () => T): T {
    const { path } = this;
    this.path = [...path, condition];
    const result = read();
    this.path = path;
    return result;
  }

  not(id: Id): Id {
    const { op, args, value } = this.nodes[id];
    if (op === 'constant') return this.constant(!value);
    return op === 'not' ? args[0] : this.op('not', id);
  }

  both(a: Id, b: Id): Id {
    return this.#connect('both', a, b, false);
  }

  either(a: Id, b: Id): Id {
    return this.#connect('either', a, b, true);
  }

  all(conditions: readonly Id[]): Id {
    return conditions.length > 0 ? conditions.reduce((a, b) => this.both(a, b)) : this.constant(true);
  }

  select(test: Id, yes: Id, no: Id): Id {
    if (yes === no) return yes;
    if (this.nodes[test].op === 'constant') return this.nodes[test].value ? yes : no;
    if (this.nodes[yes].type !== 'boolean') return this.op('select', test, yes, no);
    if (this.nodes[yes].value === true || yes === test) return this.either(test, no);
    if (this.nodes[no].value === true) return this.either(this.not(test), yes);
    return this.either(this.both(test, yes), this.both(this.not(test), no));
  }

  /** `decisive` is the value of one side that settles the result. */
  #connect(op: 'both' | 'either', a: Id, b: Id, decisive: boolean): Id {
    const [left, right] = [this.nodes[a], this.nodes[b]];
    if (a === b || left.value === decisive || right.value === !decisive) return a;
    if (right.value === decisive || left.value === !decisive) return b;
    const areOpposite = (left.op === 'not' && left.args[0] === b) || (right.op === 'not' && right.args[0] === a);
    return areOpposite ? this.constant(decisive) : this.op(op, a, b);
  }
}

function typeOf(value: Numeric | boolean): Type {
  if (typeof value === 'boolean') return 'boolean';
  return typeof value === 'bigint' ? 'integer' : 'real';
}
