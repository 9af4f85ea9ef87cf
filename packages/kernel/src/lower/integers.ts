import type { Reg } from '../encode/machine.ts';
import { type Bounds, bitLength, type Id, type Node } from '../graph.ts';
import { FIRST_POSITION } from '../header.ts';
import { fits, isExact } from '../ranges/range.ts';
import type { Context, Width } from './context.ts';
import { truncatedBits } from './conversions.ts';
import { divide, roundedQuotient } from './division.ts';
import { bitsIn, formOf, SIGNED_64, shift } from './forms.ts';
import { load } from './loads.ts';
import { integerOf } from './overflow.ts';

/**
 * The low bits of an exact node. Those of a sum, a product or a bitwise operation depend only on the low bits of its
 * operands, so an intermediate result may overflow as long as the one that is looked at fits.
 */
export function lowerBits(cx: Context, id: Id, width: Width): Reg {
  const { machine } = cx;
  const { lo, hi } = cx.ranges[id];
  if (lo === hi) return machine.constant(width, lo);
  const fixed = cx.fixed(id);
  if (fixed) return cx.derived(fixed, width);
  const node = cx.node(id);
  const own = formOf(cx, id);
  const isGiven = ['position', 'column', 'lookup', 'narrow', 'toReal'].includes(node.op);
  const value = compute(cx, id, node, own.width === 'i32' && !isGiven ? 'i32' : width);
  if (value.lane === width) return value;
  return machine.op(width === 'i32' ? 'low' : `extend_${cx.ranges[id].lo < 0 ? 's' : 'u'}`, value);
}

/** Gives at least `width` bits, or all of a value that fits 32. */
function compute(cx: Context, id: Id, node: Node, width: Width): Reg {
  const { machine, ranges } = cx;
  const { op, args, when } = node;
  const [a, b, c] = args;
  const low = (arg: Id): Reg => cx.lowBits(arg, width);
  if (op === 'column' || op === 'lookup') return load(cx, id);
  if (op === 'carried') return cx.carried.get(id) as Reg;
  if (op === 'position') return position(cx, width);
  if (op === 'bits') return machine.op('reinterpret', cx.realOf(a));
  if (op === 'wrap') return wrap(cx, node, width);
  if (!(op === 'select' ? [b, c] : args).every((arg) => isExact(ranges[arg]))) {
    if (op === 'narrow') return truncatedBits(cx, cx.realOf(a), { ...ranges[id], isWhole: true }, width);
    return roundedQuotient(cx, op, a) ?? truncatedBits(cx, cx.realOf(id), ranges[id], width);
  }
  switch (op) {
    case 'select':
      return choose(cx, a, b, c, width);
    case 'mul':
      return multiply(cx, a, b, width);
    case 'add':
    case 'sub':
    case 'neg':
    case 'and':
    case 'or':
    case 'xor':
      return machine.op(op, ...args.map(low));
    case 'shl':
      return shift(cx, 'shl', ranges[b].hi < 32 ? low(a) : cx.lowBits(a, 'i64'), b);
    case 'shr': {
      const narrowest = formOf(cx, a);
      const form = narrowest.width === 'i32' && ranges[b].hi >= 32 ? SIGNED_64 : narrowest;
      return shift(cx, ranges[a].lo < 0 ? 'shr_s' : 'shr_u', integerOf(cx, a, form, when), b);
    }
    case 'clz':
      return machine.op('clz', cx.lowBits(a, 'i32'));
    case 'abs':
      if (ranges[a].lo >= 0) return low(a);
      return machine.op('abs', cx.lowBits(a, formOf(cx, a).width));
    case 'min':
    case 'max': {
      const form = formOf(cx, a, b);
      return machine.op(`${op}_${form.sign}`, ...args.map((arg) => cx.lowBits(arg, form.width)));
    }
    case 'div':
    case 'rem':
      return divide(cx, op, a, b, when);
    case 'fround':
      return truncatedBits(cx, cx.realOf(id), ranges[id], width);
    default:
      // Conversions and roundings leave an exact integer as it is.
      return low(a);
  }
}

function position(cx: Context, width: Width): Reg {
  const { machine, scalar, place } = cx;
  const first = scalar.op(
    'add',
    cx.setting(width, FIRST_POSITION),
    width === 'i32' ? place : scalar.op('extend_u', place),
  );
  return machine.lanes === 1 ? first : machine.op('add', machine.spread(first), machine.ordinals(width));
}

function choose(cx: Context, test: Id, yes: Id, no: Id, width: Width): Reg {
  const { machine, ranges } = cx;
  const isZero = (id: Id): boolean => ranges[id].lo >= 0 && ranges[id].hi <= 0;
  const mask = cx.maskOf(test);
  if (isZero(no)) return machine.keep(mask, cx.lowBits(yes, width));
  if (isZero(yes)) return machine.keep(machine.not(mask), cx.lowBits(no, width));
  return machine.select(mask, cx.lowBits(yes, width), cx.lowBits(no, width));
}

function multiply(cx: Context, a: Id, b: Id, width: Width): Reg {
  const { machine } = cx;
  const form = formOf(cx, a, b);
  if (width === 'i64' && form.width === 'i32') {
    return machine.op(`extmul_${form.sign}`, cx.lowBits(a, 'i32'), cx.lowBits(b, 'i32'));
  }
  const [moving, factor] = cx.node(a).op === 'constant' ? [b, cx.node(a)] : [a, cx.node(b)];
  const value = cx.lowBits(moving, width);
  // A vector has no instruction for 64-bit products, so a factor with one or two bits set is shifted in.
  const bits = Number(factor.value) > 0 ? [...BigInt(factor.value ?? 0).toString(2)].reverse() : [];
  const shifts = bits.flatMap((bit, place) => (bit === '1' ? [place] : []));
  if (shifts.length === 0 || shifts.length > (width === 'i64' ? 2 : 1) || bits.length > bitsIn(width)) {
    return machine.op('mul', cx.lowBits(a, width), cx.lowBits(b, width));
  }
  return shifts.map((count) => machine.shift('shl', value, count)).reduce((x, y) => machine.op('add', x, y));
}

function wrap(cx: Context, { args: [a], bounds }: Node, width: Width): Reg {
  const { machine } = cx;
  const { lo, hi } = bounds as Bounds;
  const given = cx.ranges[a];
  const quotient = isExact(given) ? undefined : roundedQuotient(cx, 'trunc', a);
  let value = isExact(given) ? cx.lowBits(a, width) : (quotient ?? truncatedBits(cx, cx.realOf(a), given, width));
  if (value.lane !== width) value = machine.op('low', value);
  const spare = bitsIn(width) - bitLength(hi - lo);
  if (spare <= 0 || fits(given, { lo, hi })) return value;
  if (lo === 0n) return machine.op('and', value, machine.like(value, hi));
  return machine.shift('shr_s', machine.shift('shl', value, spare), spare);
}
