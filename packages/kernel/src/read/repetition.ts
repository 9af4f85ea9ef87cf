import type { Carry, Effect } from '../graph.ts';
import type { ControlFlow } from './control-flow.ts';
import { Unsupported } from './unsupported.ts';
import { type Computed, isComputable, nodeOf, typeOf, type Variable } from './values.ts';

interface Changing extends Omit<Carry, 'next'> {
  readonly variable: Variable;
  readonly kind: Computed['kind'];
}

/** Gives each variable a node for its value at the start of a pass. */
function carry({ graph, variables }: ControlFlow, assigned: readonly Variable[]): Changing[] {
  return assigned.flatMap((variable) => {
    const value = variables.get(variable);
    if (!value || variable.isConstant) return [];
    const kind = typeOf(value);
    if (!isComputable(kind)) {
      variables.delete(variable);
      return [];
    }
    const first = nodeOf(graph, value);
    const id = graph.add('carried', graph.nodes[first].type, [], { index: graph.nodes.length });
    variables.set(variable, { kind, id });
    return [{ variable, kind, node: id, first }];
  });
}

/**
 * Adds a loop to the graph. `readPass` reads one pass, and keeps the states that leave the loop for the caller to meet.
 * Those need no more than that: they describe its last pass.
 */
export function addLoop(flow: ControlFlow, assigned: readonly Variable[], readPass: () => void): void {
  const { graph } = flow;
  const changing = carry(flow, assigned);
  const before = new Map(flow.variables);
  const outerEffects = graph.effects;
  const effects: Effect[] = [];
  graph.effects = effects;
  flow.loopDepth++;
  readPass();
  flow.loopDepth--;

  const carries = changing.map(({ variable, kind, node, first }): Carry => {
    if (!flow.isReachable) return { node, first, next: node };
    const value = flow.read(variable);
    if (typeOf(value) !== kind) throw new Unsupported('changes the type of a variable; keep each to one type');
    before.delete(variable);
    return { node, first, next: nodeOf(graph, value) };
  });
  if (flow.isReachable && [...before].some(([variable, value]) => flow.variables.get(variable) !== value)) {
    throw new Unsupported('changes a variable through an inner function; assign to it in the body of a `for` loop');
  }
  const repeats = flow.isReachable ? graph.when : graph.constant(false);
  graph.effects = outerEffects;
  outerEffects.push({ type: 'loop', carries, effects, repeats });
}
