import { type Bounds, type Id, INT32, type Op, SAFE, signed, UINT32, unsigned } from '../graph.ts';
import type { Builder } from './builder.ts';
import { builtInAt } from './collections.ts';
import { utcTime } from './dates.ts';
import { spelledOut } from './entries.ts';
import { binary } from './operators.ts';
import { ATOMIC, MOVE_IT, NO_TEXT, Unsupported } from './unsupported.ts';
import {
  bigint,
  boolean,
  distribute,
  type Entry,
  fold,
  isNullish,
  known,
  nodeOf,
  number,
  numericOf,
  realOf,
  refused,
  truthOf,
  typeOf,
  type Value,
} from './values.ts';

type BuiltIn = (graph: Builder, args: readonly Value[]) => Value;

const onReals =
  (make: (graph: Builder, a: Id, b: Id) => Id): BuiltIn =>
  (graph, args) => {
    const [a, b] = Array.from({ length: make.length - 1 }, (_, at) => realOf(graph, args[at] ?? known(undefined)));
    return number(make(graph, a, b));
  };

const plain = (op: Op): BuiltIn => onReals((graph, a) => graph.op(op, a));

const extreme =
  (op: Op): BuiltIn =>
  (graph, args) =>
    number(args.map((arg) => realOf(graph, arg)).reduce((a, b) => graph.op(op, a, b)));

const wrapping =
  (boundsOf: (bits: number) => Bounds): BuiltIn =>
  (graph, [bits, value = known(undefined)]) => {
    const width = bits.kind === 'known' && Number.isInteger(bits.value) ? (bits.value as number) : 0;
    if (width < 1 || width > 64) throw new Unsupported('has no fixed width from 1 to 64; give it one');
    if (isNullish(value)) return refused(graph);
    if (typeOf(value) !== 'bigint') throw new Unsupported('takes a bigint; convert the value with BigInt()');
    return bigint(graph.wrap(nodeOf(graph, value), boundsOf(width)));
  };

type Test = (graph: Builder, a: Id) => Id;

const isNotANumber: Test = (graph, a) => graph.not(graph.test('eq', a, a));
const isBelow = (graph: Builder, a: Id, limit: number) => graph.test('lt', graph.op('abs', a), graph.constant(limit));
const isBounded: Test = (graph, a) => isBelow(graph, a, Infinity);
const isWhole = (graph: Builder, a: Id, limit: number): Id =>
  graph.both(graph.test('eq', graph.op('trunc', a), a), isBelow(graph, a, limit));

/** The tests on `Number` are false for all else, where the global ones convert. */
const numberTest =
  (test: Test): BuiltIn =>
  (graph, [value]) =>
    typeOf(value) === 'number' ? boolean(test(graph, nodeOf(graph, value))) : known(false);

/** The functions whose last bit depends on the engine, with their numbers of arguments. A kernel imports them. */
const IMPORTED: Readonly<Record<string, number>> = {
  ...Object.fromEntries(
    'sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp expm1 log log1p log2 log10 cbrt'
      .split(' ')
      .map((name) => [name, 1]),
  ),
  atan2: 2,
  hypot: Infinity,
};

const imported =
  (name: string, arity: number): BuiltIn =>
  (graph, args) => {
    if (builtInAt(Math, name) !== `Math.${name}`) {
      throw new Unsupported(`needs \`Math.${name}\`, which is patched; leave built-ins as they are`);
    }
    const length = arity === Infinity ? args.length : arity;
    return number(graph.call(name, ...Array.from({ length }, (_, at) => realOf(graph, args[at] ?? known(undefined)))));
  };

/** esbuild and tsx name each inner function in this way, through `__name`. No kernel reads a function's name. */
const nameFunction: BuiltIn = (_, [target, key, property]) => {
  const fields = property?.kind === 'record' ? property.fields : new Map();
  const isNaming = target?.kind === 'function' && key?.kind === 'known' && key.value === 'name';
  if (isNaming && fields.size === 2 && fields.has('value') && fields.get('configurable')?.value === true) return target;
  throw new Unsupported('changes an object; make a new one with that field');
};

const BUILT_INS: Readonly<Record<string, BuiltIn>> = {
  ...Object.fromEntries(Object.entries(IMPORTED).map(([name, arity]) => [`Math.${name}`, imported(name, arity)])),
  'Math.abs': plain('abs'),
  'Math.floor': plain('floor'),
  'Math.ceil': plain('ceil'),
  'Math.trunc': plain('trunc'),
  'Math.round': plain('round'),
  'Math.sqrt': plain('sqrt'),
  'Math.fround': plain('fround'),
  'Math.min': extreme('min'),
  'Math.max': extreme('max'),
  'Math.sign': onReals((graph, a) => {
    const [zero, one, minusOne] = [0, 1, -1].map((value) => graph.constant(value));
    // The clamp changes no zero and no NaN. It tells the range analysis how small the result is.
    const rest = graph.op('trunc', graph.op('max', graph.op('min', a, one), minusOne));
    return graph.select(graph.test('lt', zero, a), one, graph.select(graph.test('lt', a, zero), minusOne, rest));
  }),
  'Math.imul': onReals((graph, a, b) =>
    graph.toReal(graph.wrap(graph.op('mul', graph.wrap(a, INT32), graph.wrap(b, INT32)), INT32)),
  ),
  'Math.clz32': onReals((graph, a) => graph.toReal(graph.op('clz', graph.wrap(a, UINT32)))),
  'Math.pow': (graph, [base, exponent = known(undefined)]) =>
    binary(graph, '**', number(realOf(graph, base)), exponent),
  'BigInt.asIntN': wrapping(signed),
  'BigInt.asUintN': wrapping(unsigned),
  'Date.UTC': (graph, args) => utcTime(graph, args.length > 0 ? args : [known(undefined)]),
  Number: (graph, [value]) => number(graph.toReal(numericOf(graph, value).id)),
  BigInt(graph, [value]) {
    const id = nodeOf(graph, value);
    return bigint(typeOf(value) === 'bigint' ? id : graph.narrow(realOf(graph, value), SAFE));
  },
  Boolean: (graph, [value]) => truthOf(graph, value),
  isNaN: (graph, [value]) => boolean(isNotANumber(graph, realOf(graph, value))),
  isFinite: (graph, [value]) => boolean(isBounded(graph, realOf(graph, value))),
  'Number.isNaN': numberTest(isNotANumber),
  'Number.isFinite': numberTest(isBounded),
  'Number.isInteger': numberTest((graph, a) => isWhole(graph, a, Infinity)),
  'Number.isSafeInteger': numberTest((graph, a) => isWhole(graph, a, 2 ** 53)),
};

function complaintAbout(path: string): string {
  if (path === 'Math.random')
    return 'differs from call to call; read a typed array of random numbers, or hash the element';
  if (path === 'Date.now') return 'reads the clock; read it into a constant outside the lambda';
  if (/parse(Int|Float)$/.test(path)) return 'reads a number by way of text; use Math.trunc(x), or the number itself';
  if (path === 'String' || path === 'JSON.stringify') return `makes text for each element; ${NO_TEXT}`;
  if (path.startsWith('Atomics.')) return ATOMIC;
  if (/^(Array|Object|\w+Array)\b/.test(path))
    return 'makes an array or an object; do that outside the lambda, or write it as a literal';
  return `has no WebAssembly form; ${MOVE_IT}`;
}

/** Calls the built-in function `fn`, whose path is such as "Math.abs". */
export function callBuiltIn(graph: Builder, path: string, fn: () => unknown, args: readonly Value[]): Value {
  if (path === 'Object.defineProperty') return nameFunction(graph, args);
  const mixed = args.findIndex(({ kind }) => kind === 'either');
  if (mixed >= 0) return distribute(graph, args[mixed], (one) => callBuiltIn(graph, path, fn, args.with(mixed, one)));
  const entry = args.findIndex(({ kind }) => kind === 'entry');
  if (entry >= 0 && Object.hasOwn(BUILT_INS, path)) {
    const value = args[entry] as Entry;
    // The path is one of the table's, and so is safe as code.
    if (args.length === 1) return value.derive(`${path}(a)`, args);
    return callBuiltIn(graph, path, fn, args.with(entry, spelledOut(graph, value)));
  }
  const builtIn = Object.hasOwn(BUILT_INS, path) ? BUILT_INS[path] : undefined;
  const isPure = builtIn !== undefined || (path.startsWith('Math.') && path !== 'Math.random');
  const result = (isPure ? fold(graph, args, fn) : undefined) ?? builtIn?.(graph, args);
  if (!result) throw new Unsupported(complaintAbout(path));
  return result;
}
