import type { AnyNode } from 'acorn';
import type { ControlFlow } from './control-flow.ts';
import { known, type Scope } from './values.ts';

function* descendants(node: AnyNode, entersFunctions: boolean): Generator<AnyNode> {
  yield node;
  if (!entersFunctions && 'params' in node) return;
  for (const child of Object.values(node).flat()) {
    if (typeof child?.type === 'string') yield* descendants(child, entersFunctions);
  }
}

/** The variables that a pattern binds. */
export function namesIn(pattern: AnyNode | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'ObjectPattern':
      return pattern.properties.flatMap((part) => namesIn(part.type === 'Property' ? part.value : part));
    case 'RestElement':
      return namesIn(pattern.argument);
    default:
      return [];
  }
}

export const innerScope = (parent: Scope): Scope => ({ names: new Map(), parent, syntax: parent.syntax });

/** The scope of a block, with its `let`, `const` and function declarations. */
export function blockScope(flow: ControlFlow, parent: Scope, statements: readonly AnyNode[]): Scope {
  const scope = innerScope(parent);
  for (const statement of statements) {
    if (statement.type === 'VariableDeclaration' && statement.kind !== 'var') {
      const names = statement.declarations.flatMap(({ id }) => namesIn(id));
      for (const name of names) scope.names.set(name, { isConstant: statement.kind !== 'let' });
    } else if (statement.type === 'FunctionDeclaration' && statement.id) {
      const variable = { isConstant: true };
      scope.names.set(statement.id.name, variable);
      flow.variables.set(variable, { kind: 'function', node: statement, scope });
    }
  }
  return scope;
}

/** Adds a function's `var` declarations to the scope of its parameters. */
export function hoistVariables(flow: ControlFlow, scope: Scope, body: AnyNode): void {
  for (const node of descendants(body, false)) {
    if (node.type !== 'VariableDeclaration' || node.kind !== 'var') continue;
    for (const name of node.declarations.flatMap(({ id }) => namesIn(id))) {
      if (scope.names.has(name)) continue;
      const variable = { isConstant: false };
      scope.names.set(name, variable);
      flow.declared.add(variable);
      flow.variables.set(variable, known(undefined));
    }
  }
}

/** The names that are given a value anywhere in `root`. */
export function namesAssignedIn(root: AnyNode): Set<string> {
  const targets = [...descendants(root, true)].flatMap((node): AnyNode[] => {
    if (node.type === 'AssignmentExpression') return [node.left];
    if (node.type === 'ForOfStatement' && node.left.type !== 'VariableDeclaration') return [node.left];
    if (node.type === 'UpdateExpression') return [node.argument];
    return node.type === 'VariableDeclaration' && node.kind === 'var' ? node.declarations.map(({ id }) => id) : [];
  });
  return new Set(targets.flatMap(namesIn));
}
