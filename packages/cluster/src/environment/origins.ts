// Traces a value in a function's code back to where it comes from, far enough to tell a number from text or a date.
import { childrenOf, writtenKey } from '@fanfold/lambdas/internal';
import type { AnyNode, BlockStatement } from 'acorn';

const GIVES_NUMBER = /^(get(UTC\w+|Time)|UTC|now|Number|parse(Int|Float)|floor|ceil|round|trunc|abs|min|max|imul)$/;
const GIVES_TEXT = /^(String|to\w+(String|Case)|toString|toFixed|join|trim\w*|substring|charAt|pad(Start|End))$/;

/** Where a value comes from: a field of that name, a variable, or anywhere. */
export type Origin = { readonly field: string } | { readonly variable: string } | 'anywhere';

/** What a variable always stands for. */
export type Binding =
  /** A position among the function's parameters, or among the values that it has captured. */
  | { readonly parameter: number }
  | { readonly captured: number }
  /** Where it may get a date from, and where text or a date. */
  | { readonly dates: readonly Origin[]; readonly texts: readonly Origin[] };

export function nameOf(node: AnyNode): string | undefined {
  if (node.type === 'SequenceExpression') return nameOf(node.expressions[node.expressions.length - 1]);
  if (node.type === 'Identifier') return node.name;
  return node.type === 'MemberExpression' ? writtenKey(node) : undefined;
}

/** The origins of what `node` may give. Numbers are left out, and so is text unless `mindsText`. */
export function originsOf(node: AnyNode, mindsText: boolean): Origin[] {
  const text: Origin[] = mindsText ? ['anywhere'] : [];
  const among = (...nodes: AnyNode[]): Origin[] => nodes.flatMap((one) => originsOf(one, mindsText));
  switch (node.type) {
    case 'Literal':
      return typeof node.value === 'string' ? text : [];
    case 'TemplateLiteral':
      return text;
    case 'UnaryExpression':
    case 'UpdateExpression':
      return [];
    case 'BinaryExpression':
      return node.operator === '+' && mindsText ? among(node.left, node.right) : [];
    case 'LogicalExpression':
      return among(node.left, node.right);
    case 'ConditionalExpression':
      return among(node.consequent, node.alternate);
    case 'ChainExpression':
      return among(node.expression);
    case 'Identifier':
      return [{ variable: node.name }];
    case 'MemberExpression':
      return [node.computed ? 'anywhere' : { field: writtenKey(node) as string }];
    case 'CallExpression': {
      const name = nameOf(node.callee) ?? '';
      return GIVES_NUMBER.test(name) ? [] : GIVES_TEXT.test(name) ? text : ['anywhere'];
    }
    default:
      return ['anywhere'];
  }
}

function* descendantsOf(node: AnyNode): Generator<AnyNode> {
  yield node;
  for (const child of childrenOf(node)) yield* descendantsOf(child);
}

function targetsOf(node: AnyNode): readonly AnyNode[] {
  if ('params' in node) return node.id ? [node.id, ...node.params] : node.params;
  if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') return node.id ? [node.id] : [];
  if (node.type === 'VariableDeclarator') return [node.id];
  if (node.type === 'CatchClause') return node.param ? [node.param] : [];
  return /^(AssignmentExpression|For(In|Of)Statement)$/.test(node.type) ? [(node as { left: AnyNode }).left] : [];
}

function* bindingsAt(node: AnyNode): Generator<[string, Binding]> {
  if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init) {
    yield [node.id.name, { dates: originsOf(node.init, false), texts: originsOf(node.init, true) }];
  }
  for (const property of node.type === 'ObjectPattern' ? node.properties : []) {
    if (property.type !== 'Property' || property.value.type !== 'Identifier') continue;
    const field = writtenKey(property);
    if (field !== undefined) yield [property.value.name, { dates: [{ field }], texts: [{ field }] }];
  }
}

/** The variables that get a value in just one place. `factory` declares the captured ones, and returns the function first. */
export function bindingsIn({ body }: BlockStatement): Map<string, Binding> {
  const captured = body
    .flatMap((line) => (line.type === 'VariableDeclaration' ? line.declarations : []))
    .map(({ id }) => id);
  const returned = body.find((line) => line.type === 'ReturnStatement')?.argument;
  const fn = returned?.type === 'ArrayExpression' ? returned.elements[0] : undefined;
  if (!fn) return new Map();
  const nodes = [...descendantsOf(fn)];
  const counts = new Map<string | undefined, number>();
  for (const target of [...captured, ...nodes.flatMap(targetsOf)]) {
    const names = [...descendantsOf(target)].filter((node) => node.type === 'Identifier').map(nameOf);
    for (const name of new Set(names)) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const listed = (list: readonly AnyNode[], bindingAt: (at: number) => Binding) =>
    list.flatMap((node, at): [string, Binding][] => (node.type === 'Identifier' ? [[node.name, bindingAt(at)]] : []));
  const bindings = [
    ...listed(captured, (at) => ({ captured: at })),
    ...listed('params' in fn ? fn.params : [], (at) => ({ parameter: at })),
    ...nodes.flatMap((node) => [...bindingsAt(node)]),
  ];
  return new Map(bindings.filter(([name]) => counts.get(name) === 1));
}
