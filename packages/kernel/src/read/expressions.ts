import { intrinsicPath, writtenKey } from '@fanfold/lambdas/internal';
import type {
  AnyNode,
  AssignmentExpression,
  CallExpression,
  MemberExpression,
  ObjectExpression,
  Property,
  SpreadElement,
} from 'acorn';
import { type ControlFlow, findVariable } from './control-flow.ts';
import { newDate } from './dates.ts';
import { innerScope } from './declarations.ts';
import { likelyTypeOf, throughDictionary } from './excerpts.ts';
import { callMethod, fieldName, isOwnMethod, memberOf, spreadFields, unpacked } from './members.ts';
import { binary, lacksValue, unary } from './operators.ts';
import { itemsOf } from './sequences.ts';
import { store } from './stores.ts';
import { MOVE_IT, NO_TEXT, Unsupported } from './unsupported.ts';
import { distribute, isNullish, known, list, NEVER, numericOf, type Scope, truthOf, type Value } from './values.ts';

const MAKES_OBJECT =
  'makes an object for each element; use a literal such as `{ a, b }` or `[a, b]`, or make it outside the lambda';

/** Runs `read`, and quotes `node` in any complaint that has no quotation yet. */
export function blaming<T>(scope: Scope, node: AnyNode, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Unsupported ? error.blame(scope.syntax.text.slice(node.start, node.end)) : error;
  }
}

export function evaluate(flow: ControlFlow, scope: Scope, node: AnyNode): Value {
  return blaming(scope, node, () => throughDictionary(flow, scope, node) ?? evaluateNode(flow, scope, node));
}

/** For a value of which only the truthiness matters, which spares `a && b` a choice between two types. */
export function evaluateTest(flow: ControlFlow, scope: Scope, node: AnyNode): Value {
  if (node.type !== 'LogicalExpression' || node.operator === '??') return evaluate(flow, scope, node);
  const entry = blaming(scope, node, () => throughDictionary(flow, scope, node));
  if (entry) return entry;
  const left = truthOf(flow.graph, evaluateTest(flow, scope, node.left));
  return logical(flow, node.operator, left, () => truthOf(flow.graph, evaluateTest(flow, scope, node.right)));
}

function evaluateNode(flow: ControlFlow, scope: Scope, node: AnyNode): Value {
  const { graph } = flow;
  const inner = (child: AnyNode): Value => evaluate(flow, scope, child);
  switch (node.type) {
    case 'Literal':
      if (node.regex) throw new Unsupported(`matches text; ${NO_TEXT}`);
      return known(node.value);
    case 'Identifier': {
      const variable = findVariable(scope, node.name);
      if (variable) return flow.read(variable);
      const outer = scope.syntax.resolve(node);
      if (outer) return known(outer.value, true);
      throw new Unsupported('cannot be read from the closure; pass it in with capture()');
    }
    case 'MemberExpression':
    case 'CallExpression':
      return chain(flow, scope, node, (value) => value);
    case 'ChainExpression':
      return inner(node.expression);
    case 'UnaryExpression':
      return unary(graph, node.operator, inner(node.argument));
    case 'BinaryExpression':
      return binary(graph, node.operator, inner(node.left), inner(node.right));
    case 'LogicalExpression':
      return logical(flow, node.operator, evaluateLeft(flow, scope, node.left), () => inner(node.right));
    case 'ConditionalExpression': {
      const test = evaluateTest(flow, scope, node.test);
      const [yes, no] = [node.consequent, node.alternate].map((side) => () => inner(side));
      return flow.branch(test, yes, no) as Value;
    }
    case 'SequenceExpression':
      return node.expressions.map(inner).at(-1) as Value;
    case 'AssignmentExpression':
      return assignment(flow, scope, node);
    case 'UpdateExpression': {
      const place = placeOf(flow, scope, node.argument);
      const before = numericOf(graph, place.read());
      const after = binary(graph, node.operator[0], before, known(before.kind === 'bigint' ? 1n : 1));
      place.write(after);
      return node.prefix ? after : before;
    }
    case 'ArrowFunctionExpression':
      return { kind: 'function', node, scope };
    case 'FunctionExpression': {
      const [own, self] = [innerScope(scope), { isConstant: true }];
      const value: Value = { kind: 'function', node, scope: own };
      if (node.id) own.names.set(node.id.name, self);
      flow.variables.set(self, value);
      return value;
    }
    case 'TemplateLiteral':
      throw new Unsupported(`makes text for each element; ${NO_TEXT}`);
    case 'ObjectExpression':
      return record(flow, scope, node);
    case 'NewExpression': {
      const type = node.arguments.length === 1 ? scope.syntax.resolve(node.callee)?.value : undefined;
      if (typeof type !== 'function' || intrinsicPath(type) !== 'Date') throw new Unsupported(MAKES_OBJECT);
      const time = inner(node.arguments[0]);
      return distribute(graph, time, (one) => newDate(graph, one));
    }
    case 'ArrayExpression':
      if (node.elements.includes(null)) throw new Unsupported('has a hole; write `undefined` there');
      return list(evaluateAll(flow, scope, node.elements as AnyNode[]));
    case 'ThisExpression':
      throw new Unsupported('cannot be read from the closure; copy the fields into constants outside the lambda');
  }
  throw new Unsupported(`is not arithmetic on numbers; ${MOVE_IT}`);
}

/** Arguments, or the items of an array. */
function evaluateAll(flow: ControlFlow, scope: Scope, nodes: readonly (AnyNode | SpreadElement)[]): Value[] {
  return nodes.flatMap((node) =>
    node.type === 'SpreadElement'
      ? blaming(scope, node, () => itemsOf(flow, evaluate(flow, scope, node.argument)))
      : [evaluate(flow, scope, node)],
  );
}

/** The left side of `??`, `?.`, `||` or `&&`, where an index may well be out of bounds. */
function evaluateLeft(flow: ControlFlow, scope: Scope, node: AnyNode): Value {
  if (node.type !== 'MemberExpression' || !node.computed || mayCutShort(node)) return evaluate(flow, scope, node);
  const read = (): Value => memberOf(flow, evaluate(flow, scope, node.object), keyOf(flow, scope, node), true);
  return blaming(scope, node, () => throughDictionary(flow, scope, node) ?? read());
}

function logical(flow: ControlFlow, operator: string, left: Value, right: () => Value): Value {
  const { graph } = flow;
  // Where a missing value has gone to the right side, what is left can be a plain number again.
  const present = (): Value => distribute(graph, left, (one) => (isNullish(one) ? NEVER : one));
  if (operator === '??') return flow.branch(lacksValue(graph, left), right, present) as Value;
  const kept = (truth: boolean) => () => (left.kind === 'boolean' ? known(truth) : truth ? present() : left);
  return (operator === '&&' ? flow.branch(left, right, kept(false)) : flow.branch(left, kept(true), right)) as Value;
}

function keyOf(flow: ControlFlow, scope: Scope, node: MemberExpression | Pick<Property, 'computed' | 'key'>): Value {
  const key = 'key' in node ? node.key : node.property;
  return !node.computed && key.type === 'Identifier' ? known(key.name) : evaluate(flow, scope, key);
}

function record(flow: ControlFlow, scope: Scope, { properties }: ObjectExpression): Value {
  const fields = new Map<string, Value | number>();
  for (const part of properties) {
    if (part.type === 'SpreadElement') {
      for (const [name, field] of spreadFields(evaluate(flow, scope, part.argument))) fields.set(name, field);
      continue;
    }
    const name = fieldName(keyOf(flow, scope, part));
    const setsPrototype = name === '__proto__' && !part.computed && !part.shorthand;
    // An object with a `then` may be a promise, which is an error.
    if (part.kind !== 'init' || part.method || setsPrototype || name === 'then') throw new Unsupported(MAKES_OBJECT);
    fields.set(name, evaluate(flow, scope, part.value));
  }
  return { kind: 'record', fields };
}

type Link = MemberExpression | CallExpression;

const baseOf = (node: Link): AnyNode => (node.type === 'MemberExpression' ? node.object : node.callee);
const isLink = (node: AnyNode): node is Link => node.type === 'MemberExpression' || node.type === 'CallExpression';
const mayCutShort = (node: AnyNode): boolean => isLink(node) && (node.optional || mayCutShort(baseOf(node)));

/** Reads a chain of members and calls. `next` reads the rest of it, which `?.` skips. */
function chain(flow: ControlFlow, scope: Scope, node: Link, next: (value: Value) => Value): Value {
  const onBase = (link: Link, use: (base: Value) => Value): Value => {
    const base = baseOf(link);
    const guarded = (value: Value): Value => unlessMissing(link, value, use);
    return mayCutShort(base)
      ? chain(flow, scope, base as Link, guarded)
      : guarded((link.optional ? evaluateLeft : evaluate)(flow, scope, base));
  };
  const unlessMissing = ({ optional }: Link, value: Value, use: (value: Value) => Value): Value => {
    if (!optional) return use(value);
    const skipped = (): Value => known(undefined);
    return flow.branch(lacksValue(flow.graph, value), skipped, () => use(value)) as Value;
  };
  if (node.type === 'MemberExpression') {
    return onBase(node, (holder) => next(memberOf(flow, holder, keyOf(flow, scope, node))));
  }
  const args = (): Value[] => evaluateAll(flow, scope, node.arguments);
  const invoke = (callee: Value): Value => next(flow.inlineCall(flow, callee, args()));
  const { callee } = node;
  if (callee.type !== 'MemberExpression') return onBase(node, invoke);
  return onBase(callee, (holder) => {
    const name = writtenKey(callee);
    if (name === undefined || node.optional || !isOwnMethod(holder, name)) {
      return unlessMissing(node, memberOf(flow, holder, keyOf(flow, scope, callee)), invoke);
    }
    return next(callMethod(flow, holder, name, args(), likelyTypeOf(node)));
  });
}

/** What an assignment's left side names. A member's object and key are evaluated first, and once. */
function placeOf(flow: ControlFlow, scope: Scope, node: AnyNode): { read(): Value; write(value: Value): void } {
  if (node.type !== 'MemberExpression') {
    return { read: () => evaluate(flow, scope, node), write: (value) => assign(flow, scope, node, value) };
  }
  const [holder, key] = [evaluate(flow, scope, node.object), keyOf(flow, scope, node)];
  return { read: () => memberOf(flow, holder, key), write: (value) => store(flow, holder, key, value) };
}

function assignment(flow: ControlFlow, scope: Scope, { operator, left, right }: AssignmentExpression): Value {
  const place = placeOf(flow, scope, left);
  const written = (value: Value): Value => {
    place.write(value);
    return value;
  };
  const source = (): Value => evaluate(flow, scope, right);
  if (operator === '=') return written(source());
  const inner = operator.slice(0, -1);
  const held = place.read();
  if (inner === '&&' || inner === '||' || inner === '??') return logical(flow, inner, held, () => written(source()));
  return written(binary(flow.graph, inner, held, source()));
}

/** Stores `value` in a pattern. `isFirst` is set where that declares its variables. */
export function assign(flow: ControlFlow, scope: Scope, target: AnyNode, value: Value, isFirst = false): void {
  if (target.type === 'AssignmentPattern') {
    const isAbsent = binary(flow.graph, '===', value, known(undefined));
    const fallback = () => evaluate(flow, scope, target.right);
    assign(flow, scope, target.left, flow.branch(isAbsent, fallback, () => value) as Value, isFirst);
  } else if (target.type === 'ObjectPattern' && target.properties.length > 0) {
    const keys: Value[] = [];
    for (const part of target.properties) {
      if (part.type === 'Property') {
        keys.push(keyOf(flow, scope, part));
        assign(flow, scope, part.value, memberOf(flow, value, keys[keys.length - 1]), isFirst);
      } else {
        if (value.kind !== 'record') throw new Unsupported('makes an object; name the fields that you need');
        const fields = new Map(value.fields);
        for (const key of keys) fields.delete(fieldName(key));
        assign(flow, scope, part.argument, { kind: 'record', fields }, isFirst);
      }
    }
  } else if (target.type === 'ArrayPattern' && target.elements.some(Boolean)) {
    for (const [at, part] of target.elements.entries()) {
      const isRest = part?.type === 'RestElement';
      if (part) assign(flow, scope, isRest ? part.argument : part, unpacked(flow, value, at, isRest), isFirst);
    }
  } else if (target.type === 'Identifier') {
    const variable = findVariable(scope, target.name);
    if (!variable) throw new Unsupported('assigns outside the lambda; return the value, and total it with a terminal');
    if (!isFirst && (variable.isConstant || !flow.declared.has(variable))) {
      throw new Unsupported('assigns to a constant, or before the declaration; declare it earlier with `let`');
    }
    flow.declared.add(variable);
    flow.variables.set(variable, value);
  } else {
    throw new Unsupported('is a pattern that binds something other than variables; assign each value by itself');
  }
}
