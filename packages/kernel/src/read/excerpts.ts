// Finds the parts of a lambda that depend on nothing but one column with a dictionary, and on captured values.

import { childrenOf, writtenKey } from '@fanfold/lambdas/internal';
import type { AnyNode, Identifier, MemberExpression } from 'acorn';
import type { Argument } from '../code.ts';
import { type ControlFlow, findVariable } from './control-flow.ts';
import { namesAssignedIn } from './declarations.ts';
import type { Excerpt } from './entries.ts';
import { type Entry, isPrimitive, type Scope, type Value } from './values.ts';

const GIVE_STRINGS =
  /^(String|charAt|concat|join|normalize|pad(Start|End)|repeat|replace(All)?|substr(ing)?|to\w*(Case|String)|trim\w*)$/;
const GIVE_OBJECTS = /^(split|match)$/;
const UNMOVABLE = ['ThisExpression', 'Super', 'MetaProperty', 'AwaitExpression', 'YieldExpression'];

/** A guess from the syntax. It only spares compiling a kernel that would refuse every block. */
export function likelyTypeOf(node: AnyNode): Entry['likely'] {
  switch (node.type) {
    case 'Literal':
      return typeof node.value === 'string' ? 'string' : undefined;
    case 'TemplateLiteral':
      return 'string';
    case 'ArrayExpression':
    case 'NewExpression':
      return 'object';
    case 'ChainExpression':
      return likelyTypeOf(node.expression);
    case 'ConditionalExpression':
      return likelyTypeOf(node.consequent) && likelyTypeOf(node.alternate);
    case 'BinaryExpression':
      return node.operator === '+' && [node.left, node.right].some(likelyTypeOf) ? 'string' : undefined;
    case 'CallExpression': {
      const { callee } = node;
      const name = (callee.type === 'MemberExpression' ? writtenKey(callee) : (callee as Identifier).name) ?? '';
      if (name === 'BigInt') return 'bigint';
      return GIVE_STRINGS.test(name) ? 'string' : GIVE_OBJECTS.test(name) ? 'object' : undefined;
    }
    default:
      return undefined;
  }
}

/** Whether it looks like `__name(() => ..., 'name')`, which a minifier may have renamed. */
const namesFunction = (node: AnyNode): boolean =>
  node.type === 'CallExpression' &&
  node.callee.type === 'Identifier' &&
  node.arguments.length === 2 &&
  'params' in node.arguments[0] &&
  node.arguments[1].type === 'Literal';

/** Whether the value is a literal, a date or a function, which a kernel follows better than a dictionary holds it. */
function isFollowed(node: AnyNode): boolean {
  if (node.type === 'ObjectExpression' || node.type === 'ArrayExpression' || 'params' in node || namesFunction(node))
    return true;
  if (node.type === 'NewExpression') return node.arguments.length === 1 && (node.callee as Identifier).name === 'Date';
  if (node.type === 'ConditionalExpression') return isFollowed(node.consequent) || isFollowed(node.alternate);
  if (node.type === 'LogicalExpression') return isFollowed(node.right);
  const isStatement = node.type.endsWith('Statement') || node.type === 'SwitchCase';
  return isStatement && childrenOf(node).some((child) => !('params' in child) && isFollowed(child));
}

type Fields = { fields: [string, Argument][] };

/** Collects what an excerpt's variables stand for. Its methods give false if the excerpt depends on anything else. */
class Bindings {
  column: number | undefined;
  /** The last mention that stands for an entry. */
  mention: AnyNode | undefined;
  readonly args = new Map<string, Argument>();
  readonly captured = new Map<string, unknown>();

  constructor(
    readonly flow: ControlFlow,
    readonly scope: Scope,
  ) {}

  visit(node: AnyNode): boolean {
    if (UNMOVABLE.includes(node.type)) return false;
    const links: MemberExpression[] = [];
    let root = node;
    for (; root.type === 'MemberExpression'; root = root.object) links.unshift(root);
    if (root.type !== 'Identifier' && links.length === 0) return childrenOf(node).every((child) => this.visit(child));
    const isBound = root.type === 'Identifier' ? this.#bind(root, links) : this.visit(root);
    return isBound && links.every(({ computed, property }) => !computed || this.visit(property));
  }

  #valueOf(node: Identifier): Value | 'inner' | undefined {
    const { syntax } = this.scope;
    if (syntax.locals.has(node)) {
      const variable = findVariable(this.scope, node.name);
      return variable ? this.flow.variables.get(variable) : 'inner';
    }
    // It is the key of a property, or a label.
    if (!syntax.free.has(node.name)) return 'inner';
    const outer = syntax.resolve(node);
    return outer && { kind: 'known', value: outer.value, isCaptured: true };
  }

  #keyOf(link: MemberExpression): string | undefined {
    const { property } = link;
    const named = link.computed && property.type === 'Identifier' ? this.#valueOf(property) : undefined;
    const key = typeof named === 'object' && named.kind === 'known' ? named : this.scope.syntax.resolve(property);
    return writtenKey(link) ?? (typeof key?.value === 'string' ? key.value : undefined);
  }

  #bind(root: Identifier, links: readonly MemberExpression[]): boolean {
    const { name } = root;
    const held = this.#valueOf(root);
    if (held === 'inner') return name !== 'arguments';
    if (!held) return false;
    if (held.kind === 'known') {
      const global = Object.getOwnPropertyDescriptor(globalThis, name);
      const isGlobal = global && 'value' in global && Object.is(global.value, held.value);
      if (!isGlobal) this.captured.set(name, held.value);
      return true;
    }
    const keys: string[] = [];
    let value: Value | undefined = held;
    while (value?.kind === 'record') {
      const key: string | undefined = links[keys.length] && this.#keyOf(links[keys.length]);
      if (key === undefined || !value.fields.has(key)) return false;
      value = this.flow.source.field(value, key);
      keys.push(key);
    }
    if (value?.kind === 'known' && isPrimitive(value.value) && typeof value.value !== 'symbol') {
      this.#place(name, keys, { value: value.value });
      return true;
    }
    if (value?.kind !== 'entry' || (this.column ?? value.column) !== value.column) return false;
    this.column = value.column;
    this.mention = links[keys.length - 1] ?? root;
    this.#place(name, keys, { expression: value.expression });
    return true;
  }

  /** A row is passed as an object with just the fields that the excerpt reads, so that no name becomes code. */
  #place(name: string, keys: readonly string[], leaf: Argument): void {
    if (!this.args.has(name)) this.args.set(name, keys.length > 0 ? { fields: [] } : leaf);
    let holder = this.args.get(name) as Fields;
    for (const [at, key] of keys.entries()) {
      if (!holder.fields.some(([held]) => held === key)) {
        holder.fields.push([key, at === keys.length - 1 ? leaf : { fields: [] }]);
      }
      holder = holder.fields.find(([held]) => held === key)?.[1] as Fields;
    }
  }
}

function excerptOf(flow: ControlFlow, scope: Scope, node: AnyNode): Excerpt | undefined {
  if (node.type === 'Identifier' || isFollowed(node)) return undefined;
  const bindings = new Bindings(flow, scope);
  if (!bindings.visit(node)) return undefined;
  const { column, mention, args, captured } = bindings;
  if (column === undefined || mention === node) return undefined;
  if ([...namesAssignedIn(node)].some((name) => findVariable(scope, name))) return undefined;
  return { text: scope.syntax.text.slice(node.start, node.end), column, args, captured, likely: likelyTypeOf(node) };
}

/** The value of an expression or a function's body, if it follows from one entry of a dictionary. */
export function throughDictionary(flow: ControlFlow, scope: Scope, node: AnyNode): Entry | undefined {
  const excerpt = flow.source.hasDictionaries ? excerptOf(flow, scope, node) : undefined;
  return excerpt && flow.entries.evaluate(excerpt);
}
