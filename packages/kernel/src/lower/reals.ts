import type { Mask, Reg } from '../encode/machine.ts';
import { type Id, INT32, type Node, SAFE } from '../graph.ts';
import { Status } from '../header.ts';
import { fits, isExact } from '../ranges/range.ts';
import type { Context } from './context.ts';
import { nearestReal } from './conversions.ts';
import { exponentOf } from './division.ts';
import { callEngine } from './engine-calls.ts';
import { formOf } from './forms.ts';
import { load } from './loads.ts';
import { integerOf, signedPart } from './overflow.ts';

/** Dekker's product is exact for divisors between these, with a quotient below 2^52. */
const LEAST_DIVISOR = 1e-100;
const GREATEST_DIVISOR = 1e100;

/** The nearest double to an exact node, by way of its integer. */
export function convert(cx: Context, id: Id, when: Id): Reg {
  const form = formOf(cx, id);
  const range = fits(cx.ranges[id], form.bounds) ? cx.ranges[id] : signedPart(cx, id);
  return nearestReal(cx, integerOf(cx, id, form, when), range);
}

/** The value of a real node, to the last bit and the sign of a zero. */
export function lowerReal(cx: Context, id: Id): Reg {
  const { machine, ranges } = cx;
  const node = cx.node(id);
  const { op, args, when } = node;
  if (op === 'constant' || op === 'parameter') return cx.derived(node, 'f64');
  if (op === 'toReal') return convert(cx, args[0], when);
  if (op === 'column' || op === 'lookup') return load(cx, id);
  if (op === 'call') return callEngine(cx, node);
  if (op === 'carried') return carried(cx, id);
  const isSmallInteger = isExact(ranges[id]) && !ranges[id].mayBeMinusZero && fits(ranges[id], INT32);
  if (isSmallInteger && hasIntegerForm(cx, node)) return convert(cx, id, when);
  if (op === 'select') return machine.select(cx.maskOf(args[0]), cx.realOf(args[1]), cx.realOf(args[2]));
  const [a, b] = args.map((arg) => cx.realOf(arg));
  if (op === 'div') return quotient(cx, a, args[1]);
  if (op === 'rem') return remainder(cx, id, a, b);
  if (op === 'min' || op === 'max') return extreme(cx, node, a, b);
  if (op !== 'round') return b ? machine.op(op, a, b) : machine.op(op, a);
  const above = machine.op('ceil', a);
  const isTooFar = machine.compare('lt', a, machine.op('sub', above, machine.like(a, 0.5)));
  return machine.op('sub', above, machine.keep(isTooFar, machine.like(a, 1)));
}

/** Whether the node can be lowered as an integer without first being lowered as a real, which would recurse. */
function hasIntegerForm(cx: Context, { op, args }: Node): boolean {
  const operands = op === 'select' ? args.slice(1) : args;
  return op !== 'div' && op !== 'fround' && operands.every((arg) => isExact(cx.ranges[arg]));
}

function carried(cx: Context, id: Id): Reg {
  const { machine } = cx;
  const { when } = cx.node(id);
  const held = cx.carried.get(id) as Reg;
  if (held.lane === 'f64') return held;
  // The variable is held as an integer, which cannot tell -0 from 0, so a zero must be redone in a wider form.
  const isZero = cx.ranges[id].mayBeMinusZero && machine.compare('eq', held, machine.like(held, 0));
  cx.fail(Status.overflowed, isZero && machine.both(cx.maskOf(when), isZero));
  return convert(cx, id, when);
}

function quotient(cx: Context, a: Reg, divisor: Id): Reg {
  const exponent = exponentOf(cx, divisor);
  if (exponent === undefined || cx.ranges[divisor].mayBeMinusZero) return cx.machine.op('div', a, cx.realOf(divisor));
  return cx.machine.op('mul', a, cx.machine.like(a, 1 / Number(cx.ranges[divisor].lo)));
}

/** Uses the quicker `pmin` or `pmax`, unless both operands may be NaN, or may be zeros of opposite signs. */
function extreme(cx: Context, { op, args }: Node, a: Reg, b: Reg): Reg {
  const [left, right] = args.map((arg) => cx.ranges[arg]);
  const mayTie =
    [left, right].every(({ lo, hi }) => lo <= 0 && hi >= 0) && (left.mayBeMinusZero || right.mayBeMinusZero);
  if (mayTie || (left.mayBeNaN && right.mayBeNaN)) return cx.machine.op(op, a, b);
  return left.mayBeNaN ? cx.machine.op(`p${op}`, a, b) : cx.machine.op(`p${op}`, b, a);
}

/** `a % b` as `a - trunc(a / b) * b`, with the product kept exact. */
function remainder(cx: Context, id: Id, a: Reg, b: Reg): Reg {
  const { machine, ranges } = cx;
  const { args, when } = cx.node(id);
  const failIf = (status: number, mask: Mask): void => cx.fail(status, machine.both(cx.maskOf(when), mask));
  const exceeds = (value: Reg, limit: number): Mask => machine.compare('lt', machine.like(a, limit), value);
  const isRoundable = exponentOf(cx, args[1]) !== undefined || fits(ranges[args[0]], SAFE);
  if (isExact(ranges[args[1]]) && (isRoundable || cx.assumed.level === 0)) {
    if (!isRoundable) failIf(Status.overflowed, exceeds(machine.op('abs', a), Number.MAX_SAFE_INTEGER));
    const times = machine.op('trunc', quotient(cx, a, args[1]));
    return machine.op('copysign', machine.op('sub', a, machine.op('mul', times, b)), a);
  }
  const [size, unit] = [a, b].map((value) => machine.op('abs', value));
  const times = machine.op('trunc', machine.op('div', size, unit));
  const isOdd = machine.either(
    machine.compare('lt', unit, machine.like(a, LEAST_DIVISOR)),
    exceeds(unit, GREATEST_DIVISOR),
  );
  failIf(Status.refused, machine.either(isOdd, exceeds(times, 2 ** 52)));
  const product = machine.op('mul', times, unit);
  const rest = machine.op('sub', machine.op('sub', size, product), roundingOfProduct(cx, times, unit, product));
  const wentPast = machine.compare('lt', rest, machine.like(a, 0));
  return machine.op('copysign', machine.op('add', rest, machine.keep(wentPast, unit)), a);
}

/** Dekker's product: halves of 26 bits multiply exactly, which recovers what rounding `a * b` lost. */
function roundingOfProduct({ machine }: Context, a: Reg, b: Reg, product: Reg): Reg {
  const [left, right] = [a, b].map((value) => {
    const spread = machine.op('mul', value, machine.like(value, 2 ** 27 + 1));
    const high = machine.op('sub', spread, machine.op('sub', spread, value));
    return [high, machine.op('sub', value, high)];
  });
  const [first, ...rest] = left.flatMap((x) => right.map((y) => machine.op('mul', x, y)));
  return rest.reduce((sum, term) => machine.op('add', sum, term), machine.op('sub', first, product));
}
