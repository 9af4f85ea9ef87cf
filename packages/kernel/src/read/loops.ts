import type { AnyNode, DoWhileStatement, ForOfStatement, ForStatement, WhileStatement } from 'acorn';
import { type ControlFlow, findVariable, type Jumps, type State, type Target } from './control-flow.ts';
import { blockScope, namesAssignedIn } from './declarations.ts';
import { assign, evaluate, evaluateTest } from './expressions.ts';
import { addLoop } from './repetition.ts';
import { iterated, walk } from './sequences.ts';
import { list, type Scope, type Value, type Variable } from './values.ts';

type CountedLoop = ForStatement | WhileStatement | DoWhileStatement;

type Execute = (flow: ControlFlow, scope: Scope, statement: AnyNode, jumps: Jumps) => void;

/** One loop statement, as it is being read. */
interface Reading {
  readonly flow: ControlFlow;
  readonly breaks: State[];
  /** The text before its body. */
  readonly head: string;
  /** The outer variables that it assigns. */
  assignedIn(scope: Scope): Variable[];
  readBody(scope: Scope): void;
}

const countJumps = ({ returns, targets }: Jumps): number =>
  targets.reduce((count, { breaks, continues }) => count + breaks.length + (continues?.length ?? 0), returns.length);

function readCounted({ flow, breaks, head, assignedIn, readBody }: Reading, scope: Scope, node: CountedLoop): void {
  const test = (): void => {
    if (!node.test || !flow.isReachable) return;
    const [stays, leaves] = flow.split(evaluateTest(flow, scope, node.test));
    breaks.push(...leaves);
    flow.meet(stays);
  };
  flow.firstLoop ??= head;
  addLoop(flow, assignedIn(scope), () => {
    if (node.type !== 'DoWhileStatement') test();
    readBody(scope);
    if (node.type === 'DoWhileStatement') test();
    if (node.type === 'ForStatement' && node.update && flow.isReachable) evaluate(flow, scope, node.update);
  });
  flow.meet(breaks);
}

/** An iterator has state, and so is followed only where a loop's head both makes it and uses it up. */
function iteratorCallIn({ right }: ForOfStatement): { holder: AnyNode; method: string } | undefined {
  if (right.type !== 'CallExpression' || right.arguments.length > 0) return undefined;
  const { callee } = right;
  if (callee.type !== 'MemberExpression' || callee.computed || callee.property.type !== 'Identifier') return undefined;
  const method = callee.property.name;
  return ['entries', 'keys', 'values'].includes(method) ? { holder: callee.object, method } : undefined;
}

function readForOf({ flow, breaks, head, assignedIn, readBody }: Reading, outer: Scope, node: ForOfStatement): void {
  const { left } = node;
  const call = iteratorCallIn(node);
  const scopeOfPass = (): Scope => blockScope(flow, outer, [left]);
  const { sequence, part } = iterated(flow, evaluate(flow, scopeOfPass(), call?.holder ?? node.right), call?.method);
  const visit = (item: Value, index: Value): void => {
    const scope = scopeOfPass();
    const value = part === 'entries' ? list([index, item]) : part === 'keys' ? index : item;
    if (left.type === 'VariableDeclaration') assign(flow, scope, left.declarations[0].id, value, true);
    else assign(flow, scope, left, value);
    readBody(scope);
  };
  walk(flow, sequence, visit, { assigned: assignedIn(outer), text: head });
  flow.meet([...breaks, ...flow.leave()]);
}

/** Reads a loop into the graph. `execute` reads the statements inside it. */
export function repeat(
  flow: ControlFlow,
  outer: Scope,
  node: CountedLoop | ForOfStatement,
  jumps: Jumps,
  labels: readonly string[],
  execute: Execute,
): void {
  const init = node.type === 'ForStatement' ? node.init : undefined;
  const scope = blockScope(flow, outer, init ? [init] : []);
  if (init?.type === 'VariableDeclaration') execute(flow, scope, init, jumps);
  else if (init) evaluate(flow, scope, init);

  const { path } = flow.graph;
  const jumpsBefore = countJumps(jumps);
  const breaks: State[] = [];
  const reading: Reading = {
    flow,
    breaks,
    head: scope.syntax.text.slice(node.start, node.type === 'DoWhileStatement' ? node.end : node.body.start),
    assignedIn: (within) => [...namesAssignedIn(node)].flatMap((name) => findVariable(within, name) ?? []),
    readBody(within) {
      const target: Required<Target> = { labels, needsLabel: false, breaks, continues: [] };
      execute(flow, within, node.body, { ...jumps, targets: [target, ...jumps.targets] });
      flow.meet([...target.continues, ...flow.leave()]);
    },
  };
  if (node.type === 'ForOfStatement') readForOf(reading, scope, node);
  else readCounted(reading, scope, node);
  if (countJumps(jumps) === jumpsBefore) flow.graph.path = path;
}
