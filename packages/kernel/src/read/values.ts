import { type FunctionSyntax, intrinsicPath } from '@fanfold/lambdas/internal';
import { isProxy } from '@fanfold/workers/internal';
import type { Function as FunctionNode } from 'acorn';
import type { Id, Numeric } from '../graph.ts';
import type { EntryType } from '../header.ts';
import type { Builder } from './builder.ts';
import { OPAQUE, Unsupported } from './unsupported.ts';

export interface Variable {
  readonly isConstant: boolean;
}

export interface Scope {
  readonly names: Map<string, Variable>;
  readonly parent: Scope | undefined;
  /** The syntax of the outermost function, through which free names are resolved. */
  readonly syntax: FunctionSyntax;
}

/** A value that differs from element to element. */
export interface Computed {
  readonly kind: 'number' | 'bigint' | 'boolean';
  readonly id: Id;
}

/** A value that is the same for every element. If it is captured, it may differ in the next query. */
export interface Known {
  readonly kind: 'known';
  readonly value: unknown;
  readonly isCaptured: boolean;
}

/** A date that is new for each element. Two with the same `identity` are one object. */
export interface DateValue {
  readonly kind: 'date';
  readonly time: Id;
  readonly identity: unknown;
  /** Set where it is made from a number, since NaN there is a common mark for a missing time. */
  readonly expectsInvalid?: boolean;
}

/** A plain object that is new for each element, and never made. A number stands for that column of the source. */
export interface RecordValue {
  readonly kind: 'record';
  readonly fields: ReadonlyMap<string, Value | number>;
}

/** An array that is new for each element, and never made. */
export interface ListValue {
  readonly kind: 'list';
  readonly items: readonly Value[];
}

/** A value that follows from one entry of a column's dictionary. Its type is not known until the kernel runs. */
export interface Entry {
  readonly kind: 'entry';
  readonly column: number;
  readonly expression: number;
  /** The type that it probably has, where that is one which a kernel cannot compute with. */
  readonly likely: 'string' | 'bigint' | 'object' | undefined;
  truth(): Id;
  is(type: keyof typeof EntryType): Id;
  read(part: 'number' | 'identity'): Id;
  /** The value of JavaScript `text`, whose variables `a`, `b` and so on are known, or entries of this column. */
  derive(text: string, operands: readonly Value[], likely?: Entry['likely']): Entry;
}

/** What an expression evaluates to, as far as that can be told without an element. */
export type Value =
  | Computed
  | Known
  | DateValue
  | RecordValue
  | ListValue
  | Entry
  /** A cell of an ordinary array, which can only be passed on. */
  | { readonly kind: 'opaque' }
  /** One of two values that no single node can stand for. */
  | { readonly kind: 'either'; readonly test: Id; readonly yes: Value; readonly no: Value }
  /** A function written inside the lambda. */
  | { readonly kind: 'function'; readonly node: FunctionNode; readonly scope: Scope };

export const known = (value: unknown, isCaptured = false): Known => ({ kind: 'known', value, isCaptured });
export const number = (id: Id): Computed => ({ kind: 'number', id });
export const bigint = (id: Id): Computed => ({ kind: 'bigint', id });
export const boolean = (id: Id): Computed => ({ kind: 'boolean', id });

export const list = (items: readonly Value[]): ListValue => ({ kind: 'list', items });
export const date = (time: Id, identity: unknown = {}): DateValue => ({ kind: 'date', time, identity });

/** The value of a branch that has refused the block. It gives way to any other. */
export const NEVER: Known = known(undefined);

export function refused(graph: Builder): Known {
  graph.refuse();
  return NEVER;
}

export const isNullish = (value: Value): boolean => value.kind === 'known' && value.value == null;

export const choicesOf = (value: Value): Value[] =>
  value.kind === 'either' ? [...choicesOf(value.yes), ...choicesOf(value.no)] : [value];

export const isPrimitive = (value: unknown): boolean => Object(value) !== value;

export const isInt32 = (value: unknown): boolean => typeof value === 'number' && Object.is(value, value | 0);
export const isInt64 = (value: unknown): boolean => typeof value === 'bigint' && value === BigInt.asIntN(64, value);

/** What `typeof` gives, or 'either' or 'entry'. */
export function typeOf(value: Value): string {
  if (value.kind === 'opaque') throw new Unsupported(OPAQUE);
  if (value.kind === 'date' || value.kind === 'record' || value.kind === 'list') return 'object';
  return value.kind === 'known' ? typeof value.value : value.kind;
}

/** The time of a date, whether it is the element's or a captured one that has nothing of its own. */
export function timeOf(value: Value): Value | undefined {
  if (value.kind === 'date') return number(value.time);
  if (value.kind !== 'known' || isPrimitive(value.value) || isProxy(value.value)) return undefined;
  const object = value.value as Date;
  const prototype = Object.getPrototypeOf(object);
  if (!prototype || intrinsicPath(prototype) !== 'Date.prototype' || Reflect.ownKeys(object).length > 0) return;
  const isReal = Object.prototype.toString.call(object) === '[object Date]';
  return isReal ? known(Date.prototype.getTime.call(object), true) : undefined;
}

export const isComputable = (type: string): type is Computed['kind'] =>
  type === 'number' || type === 'bigint' || type === 'boolean';

/** The node of a number, a bigint or a boolean. */
export function nodeOf(graph: Builder, value: Value): Id {
  if ('id' in value) return value.id;
  if (value.kind !== 'known' || !isComputable(typeof value.value)) {
    throw new Unsupported('needs a value that is not a number, a bigint or a boolean; use a numeric code in its place');
  }
  const isParameter = value.isCaptured && typeof value.value !== 'boolean';
  return isParameter
    ? graph.parameter(value.value as Numeric, value)
    : graph.constant(value.value as Numeric | boolean);
}

export function choose(graph: Builder, test: Id, yes: Value, no: Value): Value {
  if (yes === no || no === NEVER) return yes;
  if (yes === NEVER) return no;
  const isFixed = yes.kind === 'known' && no.kind === 'known' && !yes.isCaptured && !no.isCaptured;
  if (isFixed && Object.is(yes.value, no.value)) return yes;
  const kind = typeOf(yes);
  if (kind !== typeOf(no) || !isComputable(kind)) return { kind: 'either', test, yes, no };
  return { kind, id: graph.select(test, nodeOf(graph, yes), nodeOf(graph, no)) };
}

/** Applies `use` to each value that `value` may be. */
export function distribute(graph: Builder, value: Value, use: (value: Value) => Value): Value {
  if (value.kind !== 'either') return use(value);
  const yes = graph.under(value.test, () => distribute(graph, value.yes, use));
  const no = graph.under(graph.not(value.test), () => distribute(graph, value.no, use));
  return choose(graph, value.test, yes, no);
}

export function truthOf(graph: Builder, value: Value): Value {
  return distribute(graph, value, (one) => {
    if (one.kind === 'known') return known(Boolean(one.value));
    if (one.kind === 'entry') return boolean(one.truth());
    if (!isComputable(typeOf(one)) || !('id' in one)) return known(true);
    return one.kind === 'boolean' ? one : boolean(graph.test('truthy', one.id));
  });
}

/** JavaScript's ToNumeric, for the values on which it runs no code. */
export function numericOf(graph: Builder, value: Value): Computed {
  if (value.kind === 'boolean') return number(graph.select(value.id, graph.constant(1), graph.constant(0)));
  if (value.kind === 'known' && (value.value == null || typeof value.value === 'boolean')) {
    return number(graph.constant(Number(value.value)));
  }
  const id = nodeOf(graph, timeOf(value) ?? value);
  return typeOf(value) === 'bigint' ? bigint(id) : number(id);
}

/** The node of a value where JavaScript wants a number. */
export function realOf(graph: Builder, value: Value): Id {
  const { kind, id } = numericOf(graph, value);
  if (kind === 'bigint') throw new Unsupported('takes a number and is given a bigint; convert that with Number()');
  return id;
}

/** Constant folding. If the operation throws, any element that gets here would throw too. */
export function fold(graph: Builder, operands: readonly Value[], compute: (...values: never[]) => unknown) {
  if (!operands.every((operand): operand is Known => operand.kind === 'known' && isPrimitive(operand.value))) {
    return undefined;
  }
  try {
    const result = compute(...operands.map(({ value }) => value as never));
    return known(
      result,
      operands.some(({ isCaptured }) => isCaptured),
    );
  } catch {
    return refused(graph);
  }
}
