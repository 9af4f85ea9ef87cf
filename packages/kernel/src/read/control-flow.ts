import type { Id, OutputColumn } from '../graph.ts';
import { Builder } from './builder.ts';
import { Entries } from './entries.ts';
import { Inputs } from './inputs.ts';
import { SourceColumns } from './source-columns.ts';
import { Unsupported } from './unsupported.ts';
import { choose, nodeOf, type Scope, truthOf, type Value, type Variable } from './values.ts';

/** A point in a function as some elements reach it. A variable with no entry may not have been given a value. */
export interface State {
  readonly path: readonly Id[];
  readonly variables: ReadonlyMap<Variable, Value>;
  /** What is being returned, or the value of the branch that ends here. */
  readonly result?: Value;
}

/** A statement that `break` or `continue` can name, with the states that have jumped to it. */
export interface Target {
  readonly labels: readonly string[];
  /** Whether a jump must name it. */
  readonly needsLabel?: boolean;
  readonly breaks: State[];
  readonly continues?: State[];
}

export interface Jumps {
  readonly returns: State[];
  /** Innermost first. */
  readonly targets: readonly Target[];
}

/** A store into one of the tables. See `StoreLayout`. */
export interface Store {
  readonly table: number;
  /** How far its index is from the element of a range, if that is the same for all. */
  readonly offset: number | undefined;
  readonly indexes: OutputColumn | undefined;
  readonly values: OutputColumn;
}

export function findVariable(scope: Scope | undefined, name: string): Variable | undefined {
  return scope && (scope.names.get(name) ?? findVariable(scope.parent, name));
}

/** Follows every branch of the lambdas at once. Where branches meet, their variables become selections. */
export class ControlFlow {
  readonly graph = new Builder();
  readonly inputs = new Inputs(this.graph);
  readonly entries = new Entries(this.graph, this.inputs);
  readonly source = new SourceColumns(this.graph, this.inputs, this.entries);
  variables = new Map<Variable, Value>();
  /** The variables whose declarations have been read. */
  readonly declared = new Set<Variable>();
  /** False after a `return`, `break`, `continue` or `throw`. */
  isReachable = true;
  /** How many calls are being inlined. */
  depth = 0;
  /** The text of the first loop. */
  firstLoop: string | undefined;
  /** How many loops of the graph are around what is being read. */
  loopDepth = 0;
  /** How many times the walks around what is being read will write it out. */
  unrolled = 1;
  /** Whether the pipeline's action is being read. */
  mayStore = false;
  readonly stores: Store[] = [];
  readonly #remembered = new Map<object, Map<string, unknown>>();

  /** `inlineCall` is passed in because it reads statements, which hold the expressions that need it. */
  constructor(readonly inlineCall: (flow: ControlFlow, callee: Value, args: readonly Value[]) => Value) {}

  /** Works something out about a captured object, once for the whole kernel. */
  remember<T>(owner: object, name: string, make: () => T): T {
    const held = this.#remembered.get(owner) ?? new Map<string, unknown>();
    this.#remembered.set(owner, held);
    if (!held.has(name)) held.set(name, make());
    return held.get(name) as T;
  }

  read(variable: Variable): Value {
    const value = this.variables.get(variable);
    if (!value) throw new Unsupported('may be read before it is set; give it a number where it is declared');
    return value;
  }

  /** Ends the present branch, and gives its state for a later `meet`. */
  leave(result?: Value): State[] {
    if (!this.isReachable) return [];
    this.isReachable = false;
    return [{ path: this.graph.path, variables: this.variables, result }];
  }

  /** Continues from `states`, which are mutually exclusive, and gives their merged result. */
  meet(states: readonly State[]): Value | undefined {
    this.isReachable = states.length > 0;
    if (!this.isReachable) return undefined;
    const { path, variables, result } = states.reduceRight((later, earlier) => this.#join(earlier, later));
    this.graph.path = path;
    this.variables = new Map(variables);
    return result;
  }

  /** Ends the present branch, and gives the states in which `test` is truthy and falsy. */
  split(test: Value): [State[], State[]] {
    const { graph } = this;
    const truth = truthOf(graph, test);
    const states = this.leave();
    if (truth.kind === 'known') return truth.value ? [states, []] : [[], states];
    const holds = nodeOf(graph, truth);
    const where = (condition: Id) => states.map((state) => ({ ...state, path: [...state.path, condition] }));
    return [where(holds), where(graph.not(holds))];
  }

  branch(test: Value, yes: () => Value | undefined, no: () => Value | undefined): Value | undefined {
    const ends = this.split(test).flatMap((states, side) => {
      this.meet(states);
      return this.isReachable ? this.leave(side === 0 ? yes() : no()) : [];
    });
    return this.meet(ends);
  }

  #join(a: State, b: State): State {
    const { graph } = this;
    let shared = 0;
    while (shared < a.path.length && a.path[shared] === b.path[shared]) shared++;
    const test = graph.all(a.path.slice(shared));
    const reached = graph.either(test, graph.all(b.path.slice(shared)));
    const path = a.path.slice(0, shared);
    if (graph.valueOf(reached) !== true) path.push(reached);
    const variables = new Map<Variable, Value>();
    for (const [variable, value] of a.variables) {
      const other = b.variables.get(variable);
      if (other) variables.set(variable, choose(graph, test, value, other));
    }
    return { path, variables, result: a.result && b.result && choose(graph, test, a.result, b.result) };
  }
}
