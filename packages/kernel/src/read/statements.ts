import type { AnyNode, SwitchStatement } from 'acorn';
import type { ControlFlow, Jumps, Target } from './control-flow.ts';
import { blockScope } from './declarations.ts';
import { assign, blaming, evaluate, evaluateTest } from './expressions.ts';
import { repeat } from './loops.ts';
import { binary } from './operators.ts';
import { MOVE_IT, Unsupported } from './unsupported.ts';
import { known, type Scope } from './values.ts';

export function execute(
  flow: ControlFlow,
  scope: Scope,
  node: AnyNode,
  jumps: Jumps,
  labels: string[] = [],
): undefined {
  if (flow.isReachable) blaming(scope, node, () => executeNode(flow, scope, node, jumps, labels));
}

function executeNode(flow: ControlFlow, scope: Scope, node: AnyNode, jumps: Jumps, labels: string[]): void {
  switch (node.type) {
    case 'EmptyStatement':
    case 'FunctionDeclaration':
      return;
    case 'ExpressionStatement':
      evaluate(flow, scope, node.expression);
      return;
    case 'VariableDeclaration':
      for (const { id, init } of node.declarations) {
        if (init) assign(flow, scope, id, evaluate(flow, scope, init), true);
        else if (node.kind !== 'var') assign(flow, scope, id, known(undefined), true);
      }
      return;
    case 'BlockStatement': {
      const inner = blockScope(flow, scope, node.body);
      for (const statement of node.body) execute(flow, inner, statement, jumps);
      return;
    }
    case 'IfStatement': {
      const [yes, no] = [node.consequent, node.alternate].map(
        (side) => () => (side ? execute(flow, scope, side, jumps) : undefined),
      );
      flow.branch(evaluateTest(flow, scope, node.test), yes, no);
      return;
    }
    case 'ReturnStatement':
      jumps.returns.push(...flow.leave(node.argument ? evaluate(flow, scope, node.argument) : known(undefined)));
      return;
    case 'ThrowStatement':
      flow.graph.refuse();
      flow.leave();
      return;
    case 'BreakStatement':
    case 'ContinueStatement': {
      const list = node.type === 'BreakStatement' ? 'breaks' : 'continues';
      const isMeant = (target: Target) => (node.label ? target.labels.includes(node.label.name) : !target.needsLabel);
      jumps.targets.find((target) => target[list] && isMeant(target))?.[list]?.push(...flow.leave());
      return;
    }
    case 'LabeledStatement': {
      const target: Target = { labels: [node.label.name], needsLabel: true, breaks: [] };
      execute(flow, scope, node.body, { ...jumps, targets: [target, ...jumps.targets] }, [...labels, node.label.name]);
      flow.meet([...target.breaks, ...flow.leave()]);
      return;
    }
    case 'SwitchStatement':
      chooseCase(flow, scope, node, jumps);
      return;
    case 'ForStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForOfStatement':
      repeat(flow, scope, node, jumps, labels, execute);
      return;
    case 'ForInStatement':
      throw new Unsupported("walks an object's keys; take Object.values() outside the lambda, and use `for...of`");
    case 'TryStatement':
      throw new Unsupported('catches errors; test for the bad case with `if`');
    default:
      throw new Unsupported(`has no WebAssembly form; ${MOVE_IT}`);
  }
}

function chooseCase(flow: ControlFlow, outer: Scope, { discriminant, cases }: SwitchStatement, jumps: Jumps): void {
  const value = evaluate(flow, outer, discriminant);
  // A later case can see such a variable without having passed its declaration.
  const scope = blockScope(
    flow,
    outer,
    cases.flatMap(({ consequent }) => consequent),
  );
  if (scope.names.size > 0) throw new Unsupported('declares a variable among its cases; put braces around the case');
  const entries = cases.map(({ test }) => {
    if (!test || !flow.isReachable) return [];
    const [matched, unmatched] = flow.split(binary(flow.graph, '===', value, evaluate(flow, scope, test)));
    flow.meet(unmatched);
    return matched;
  });
  const target: Target = { labels: [], breaks: [] };
  (entries[cases.findIndex(({ test }) => !test)] ?? target.breaks).push(...flow.leave());
  const inner = { ...jumps, targets: [target, ...jumps.targets] };
  for (const [at, { consequent }] of cases.entries()) {
    flow.meet([...flow.leave(), ...entries[at]]);
    for (const statement of consequent) execute(flow, scope, statement, inner);
  }
  flow.meet([...target.breaks, ...flow.leave()]);
}
