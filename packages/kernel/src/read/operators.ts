import { type Id, INT32, type Op, UINT32, unsigned } from '../graph.ts';
import type { Builder } from './builder.ts';
import { areEqual, spelledOut } from './entries.ts';
import { NO_TEXT, Unsupported } from './unsupported.ts';
import {
  bigint,
  boolean,
  distribute,
  type Entry,
  fold,
  isNullish,
  known,
  NEVER,
  nodeOf,
  number,
  numericOf,
  realOf,
  refused,
  timeOf,
  truthOf,
  typeOf,
  type Value,
} from './values.ts';

const BINARY: Readonly<Record<string, (a: number, b: number) => unknown>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  // biome-ignore lint/suspicious/noDoubleEquals: this is that operator
  '==': (a, b) => a == b,
};
const UNARY: Readonly<Record<string, (a: number) => unknown>> = { '-': (a) => -a, '+': (a) => +a, '~': (a) => ~a };

const ARITHMETIC: Readonly<Record<string, Op>> = { '+': 'add', '-': 'sub', '*': 'mul', '/': 'div', '%': 'rem' };
const BITWISE: Readonly<Record<string, Op>> = {
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'shr',
  '>>>': 'shr',
};
const ON_DATES = 'takes a date as text or as an object; use its getTime()';
const MOST_BIGINT_EXPONENT = 8n;

/** Stands for a string or an object, beside a value that is neither. */
const UNEQUAL = known('');

const identityOf = (value: Value): unknown =>
  value.kind === 'known' ? value.value : value.kind === 'date' ? value.identity : value;

/** A whole number beside a bigint becomes one, which compares exactly at any size. */
function comparable(graph: Builder, value: Value, other: Value): Id {
  const isWhole = value.kind === 'known' && Number.isInteger(value.value);
  if (!isWhole || typeOf(other) !== 'bigint') return numericOf(graph, value).id;
  return nodeOf(graph, known(BigInt(value.value as number), value.isCaptured));
}

function compare(graph: Builder, operator: string, left: Value, right: Value): Value {
  if (operator === '===' && typeOf(left) !== typeOf(right)) return known(false);
  if (operator === '===' && left.kind === 'known' && right.kind === 'known') return known(left.value === right.value);
  if (operator === '===' && typeOf(left) === 'object') return known(identityOf(left) === identityOf(right));
  if (operator === '==' && (isNullish(left) || isNullish(right))) return known(false);
  if (operator === '==' && [left, right].some(timeOf)) throw new Unsupported(ON_DATES);
  const [a, b] = [comparable(graph, left, right), comparable(graph, right, left)];
  if (operator.startsWith('=')) return boolean(graph.test('eq', a, b));
  const op = operator.endsWith('=') ? 'le' : 'lt';
  return boolean(operator.startsWith('<') ? graph.test(op, a, b) : graph.test(op, b, a));
}

function power(graph: Builder, base: Value, exponent: Value): Value {
  const { kind, id } = numericOf(graph, base);
  const times = exponent.kind === 'known' ? exponent.value : undefined;
  if (kind === 'number' && times === 2) return number(graph.op('mul', id, id));
  if (kind === 'bigint' && typeof times === 'bigint' && times >= 0n && times <= MOST_BIGINT_EXPONENT) {
    let product = graph.constant(1n);
    for (let done = 0n; done < times; done++) product = done === 0n ? id : graph.op('mul', product, id);
    return bigint(product);
  }
  if (kind === 'number') return number(graph.call('pow', id, realOf(graph, exponent)));
  throw new Unsupported(
    'is a power of a bigint other than a fixed one up to 8n; write `1n << n`, or multiply in a loop',
  );
}

function onNumbers(graph: Builder, operator: string, a: Id, b: Id): Id {
  if (operator === '%') return graph.checked(graph.op('rem', a, b));
  if (operator in ARITHMETIC) return graph.op(ARITHMETIC[operator], a, b);
  const op = BITWISE[operator];
  const left = graph.wrap(a, operator === '>>>' ? UINT32 : INT32);
  const result = graph.op(op, left, graph.wrap(b, op === 'shl' || op === 'shr' ? unsigned(5) : INT32));
  return graph.toReal(op === 'shl' ? graph.wrap(result, INT32) : result);
}

function onBigints(graph: Builder, operator: string, a: Id, b: Id): Id {
  if (operator === '>>>') throw new Unsupported('is an error on bigints; write BigInt.asUintN(64, x) >> n');
  if (operator === '/' || operator === '%') graph.refuse(graph.not(graph.test('truthy', b)));
  if (operator !== '<<' && operator !== '>>') return graph.op(ARITHMETIC[operator] ?? BITWISE[operator], a, b);
  const count = graph.valueOf(b) as bigint | undefined;
  if (count !== undefined && (count < 0n || count > 63n)) {
    throw new Unsupported('shifts by a count outside 0 to 63; keep the values within 64 bits');
  }
  return graph.op(BITWISE[operator], a, graph.narrow(b, unsigned(6)));
}

/** JavaScript applies the operator where it can, since it has the strings. */
function onEntry(graph: Builder, operator: string, entry: Entry, left: Value, right: Value): Value {
  const other = entry === left ? right : left;
  if (other.kind === 'known' || (other.kind === 'entry' && other.column === entry.column)) {
    return entry.derive(`a ${operator} b`, [left, right], operator === '+' ? entry.likely : undefined);
  }
  if (other.kind === 'entry' && operator.startsWith('=')) return areEqual(graph, entry, other, operator === '===');
  const isUnequal = operator === '===' && typeOf(other) !== 'bigint';
  const plain = spelledOut(graph, entry, isUnequal ? UNEQUAL : undefined);
  return entry === left ? binary(graph, operator, plain, right) : binary(graph, operator, left, plain);
}

function combine(graph: Builder, operator: string, left: Value, right: Value): Value {
  const types = [typeOf(left), typeOf(right)];
  if (left === NEVER || right === NEVER) return NEVER;
  if (types.includes('entry'))
    return onEntry(graph, operator, (types[0] === 'entry' ? left : right) as Entry, left, right);
  if (operator === '+' && [left, right].some(timeOf)) throw new Unsupported(ON_DATES);
  const isComparison = !(operator in ARITHMETIC || operator in BITWISE || operator === '**');
  if (!isComparison && types.includes('bigint') && [left, right].some(isNullish)) return refused(graph);
  const folded = fold(graph, [left, right], BINARY[operator]);
  if (folded) return folded;
  if (operator === '**') return power(graph, left, right);
  if (operator === '+' && types.includes('string')) throw new Unsupported(`makes text for each element; ${NO_TEXT}`);
  if (isComparison) return compare(graph, operator, left, right);
  const [a, b] = [numericOf(graph, left), numericOf(graph, right)];
  if (a.kind !== b.kind) throw new Unsupported('mixes a bigint and a number; convert one with BigInt() or Number()');
  return { kind: a.kind, id: (a.kind === 'number' ? onNumbers : onBigints)(graph, operator, a.id, b.id) };
}

export function binary(graph: Builder, operator: string, left: Value, right: Value): Value {
  if (operator.startsWith('!')) return unary(graph, '!', binary(graph, `=${operator.slice(1)}`, left, right));
  if (!(operator in BINARY))
    throw new Unsupported('asks about an object; use a Set with has(), or test `object[key] !== undefined`');
  return distribute(graph, left, (a) => distribute(graph, right, (b) => combine(graph, operator, a, b)));
}

export function unary(graph: Builder, operator: string, operand: Value): Value {
  if (operator === 'void') return known(undefined);
  if (operator === '!') {
    const truth = truthOf(graph, operand);
    return truth.kind === 'known' ? known(!truth.value) : boolean(graph.not(nodeOf(graph, truth)));
  }
  return distribute(graph, operand, (value) => {
    if (value.kind === 'entry' && operator !== 'delete') return value.derive(`${operator} a`, [value]);
    if (operator === 'typeof') return known(typeOf(value));
    if (!(operator in UNARY)) throw new Unsupported('changes an object; make a new one without that field');
    const folded = fold(graph, [value], UNARY[operator]);
    if (folded) return folded;
    const numeric = numericOf(graph, value);
    const isBig = numeric.kind === 'bigint';
    if (operator === '~') return binary(graph, '^', numeric, known(isBig ? -1n : -1));
    if (operator === '-') return { kind: numeric.kind, id: graph.op('neg', numeric.id) };
    if (isBig) throw new Unsupported('is an error on a bigint; write Number(x)');
    return numeric;
  });
}

/** Whether `??` goes on to its right side. */
export function lacksValue(graph: Builder, value: Value): Value {
  return distribute(graph, value, (one) => {
    if (typeOf(one) !== 'entry') return known(isNullish(one));
    return boolean(graph.either((one as Entry).is('undefined'), (one as Entry).is('null')));
  });
}
