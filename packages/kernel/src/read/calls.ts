import { intrinsicPath, readSyntax } from '@fanfold/lambdas/internal';
import type { AnyFunction } from '@fanfold/lambdas/startup';
import type { Function as FunctionNode } from 'acorn';
import { callBuiltIn } from './built-ins.ts';
import type { ControlFlow, State } from './control-flow.ts';
import { hoistVariables, innerScope, namesIn } from './declarations.ts';
import { throughDictionary } from './excerpts.ts';
import { assign, blaming, evaluate, evaluateTest } from './expressions.ts';
import { execute } from './statements.ts';
import { MOVE_IT, Unsupported } from './unsupported.ts';
import { known, list, type Scope, type Value } from './values.ts';

const MOST_DEPTH = 16;

/** Inlines a call. With `isTest`, only the truthiness of its result is kept. */
export function call(flow: ControlFlow, callee: Value, args: readonly Value[], isTest = false): Value {
  if (callee.kind === 'function') return inline(flow, callee.node, callee.scope, args, isTest);
  if (callee.kind !== 'known' || typeof callee.value !== 'function') {
    throw new Unsupported('does not always call the same function; write a call in each branch');
  }
  const fn = callee.value as AnyFunction;
  const path = intrinsicPath(fn);
  if (path) return callBuiltIn(flow.graph, path, fn, args);
  const syntax = readSyntax(fn);
  if (!syntax)
    throw new Unsupported(`calls a function whose source cannot be read; use an arrow function, or ${MOVE_IT}`);
  return inline(flow, syntax.node, { names: new Map(), parent: undefined, syntax }, args, isTest);
}

function inline(flow: ControlFlow, node: FunctionNode, outer: Scope, args: readonly Value[], isTest: boolean): Value {
  if (node.async || node.generator) throw new Unsupported('is async or a generator; use a plain function');
  if (flow.depth === MOST_DEPTH) throw new Unsupported('is recursive or nested too deeply; write it as a loop');
  flow.depth++;
  const scope = innerScope(outer);
  for (const name of node.params.flatMap(namesIn)) scope.names.set(name, { isConstant: false });
  for (const [at, parameter] of node.params.entries()) {
    const isRest = parameter.type === 'RestElement';
    const value = isRest ? list(args.slice(at)) : (args[at] ?? known(undefined));
    blaming(scope, parameter, () => assign(flow, scope, isRest ? parameter.argument : parameter, value, true));
  }
  const { body } = node;
  const result =
    body.type === 'BlockStatement'
      ? (blaming(scope, body, () => throughDictionary(flow, scope, body)) ?? run(flow, scope, body))
      : (isTest ? evaluateTest : evaluate)(flow, scope, body);
  flow.depth--;
  return result;
}

function run(flow: ControlFlow, parameters: Scope, body: FunctionNode['body']): Value {
  const { path } = flow.graph;
  const returns: State[] = [];
  hoistVariables(flow, parameters, body);
  execute(flow, parameters, body, { returns, targets: [] });
  const result = flow.meet([...returns, ...flow.leave(known(undefined))]);
  // Every element comes back, except those that throw, and they have refused the block.
  flow.graph.path = path;
  flow.isReachable = true;
  return result ?? known(undefined);
}
