// A date is its time in milliseconds, and its UTC fields are integer arithmetic. The calendar is that of Neri and
// Schneider's "Euclidean affine functions and their application to calendar algorithms", whose years start in March.

import { type Id, signed, unsigned } from '../graph.ts';
import type { Builder } from './builder.ts';
import { numberIn } from './entries.ts';
import { Unsupported } from './unsupported.ts';
import { date, number, realOf, typeOf, type Value } from './values.ts';

const DAY_MS = 86_400_000;
const LAST_TIME = 8.64e15;
/** The calendar repeats after an era of 400 years. Counting from this many eras before year 0 keeps all positive. */
const ERA_DAYS = 146_097;
const ERAS = 920;
const DAYS_BEFORE_1970 = 719_468 + ERAS * ERA_DAYS;

/** Integer operations, whose operands are nodes or bigint constants. */
function arithmeticOf(graph: Builder) {
  const node = (operand: Id | bigint): Id => (typeof operand === 'bigint' ? graph.constant(operand) : operand);
  const [add, sub, mul, div, rem] = (['add', 'sub', 'mul', 'div', 'rem'] as const).map(
    (op) => (a: Id | bigint, b: Id | bigint) => graph.op(op, node(a), node(b)),
  );
  const oneIfBelow = (a: Id | bigint, b: Id | bigint): Id =>
    graph.select(graph.test('lt', node(a), node(b)), node(1n), node(0n));
  return { add, sub, mul, div, rem, oneIfBelow };
}

const wholeDays = (graph: Builder, time: Id): Id => graph.op('floor', graph.op('div', time, graph.constant(DAY_MS)));

/** An invalid date refuses the block. */
function dayNumber(graph: Builder, time: Id): Id {
  return arithmeticOf(graph).add(graph.narrow(wholeDays(graph, time), signed(28)), BigInt(DAYS_BEFORE_1970));
}

function calendarOf(graph: Builder, time: Id): Record<'year' | 'month' | 'day', Id> {
  const { add, sub, mul, div, rem, oneIfBelow } = arithmeticOf(graph);
  const quarterDays = add(mul(dayNumber(graph, time), 4n), 3n);
  const inCentury = graph.op('or', rem(quarterDays, BigInt(ERA_DAYS)), graph.constant(3n));
  const dayOfYear = div(rem(inCentury, 1461n), 4n);
  const scaled = add(mul(dayOfYear, 2141n), 197_913n);
  const isNextYear = oneIfBelow(305n, dayOfYear);
  const years = add(mul(div(quarterDays, BigInt(ERA_DAYS)), 100n), div(inCentury, 1461n));
  return {
    year: sub(add(years, isNextYear), BigInt(400 * ERAS)),
    month: sub(div(scaled, 65_536n), add(mul(isNextYear, 12n), 1n)),
    day: add(div(rem(scaled, 65_536n), 2141n), 1n),
  };
}

const clockField = (unitMs: bigint, count: bigint) => (graph: Builder, time: Id) => {
  const { div, rem } = arithmeticOf(graph);
  const midnight = graph.op('mul', wholeDays(graph, time), graph.constant(DAY_MS));
  return rem(div(graph.narrow(graph.op('sub', time, midnight), unsigned(27)), unitMs), count);
};

const GETTERS: Readonly<Record<string, (graph: Builder, time: Id) => Id>> = {
  getUTCFullYear: (graph, time) => calendarOf(graph, time).year,
  getUTCMonth: (graph, time) => calendarOf(graph, time).month,
  getUTCDate: (graph, time) => calendarOf(graph, time).day,
  getUTCDay(graph, time) {
    const { add, rem } = arithmeticOf(graph);
    // An era starts on a Wednesday.
    return rem(add(dayNumber(graph, time), 3n), 7n);
  },
  getUTCHours: clockField(3_600_000n, 24n),
  getUTCMinutes: clockField(60_000n, 60n),
  getUTCSeconds: clockField(1000n, 60n),
  getUTCMilliseconds: clockField(1n, 1000n),
};

/** Calls the built-in method whose path is such as "Date.prototype.getTime". */
export function callDateMethod(graph: Builder, path: string | undefined, holder: Value): Value {
  const name = path?.startsWith('Date.prototype.') ? path.slice('Date.prototype.'.length) : '';
  const time = realOf(graph, holder);
  if (name === 'getTime' || name === 'valueOf') return number(time);
  if (Object.hasOwn(GETTERS, name)) {
    const field = (): Id => graph.toReal(GETTERS[name](graph, time));
    if (holder.kind !== 'date' || !holder.expectsInvalid) return number(field());
    const isValid = graph.test('eq', time, time);
    return number(graph.select(isValid, graph.under(isValid, field), graph.constant(Number.NaN)));
  }
  const inUtc = name.replace(/^get/, 'getUTC');
  throw new Unsupported(
    Object.hasOwn(GETTERS, inUtc)
      ? `depends on the local time zone; use ${inUtc}()`
      : 'is a method of dates that has no WebAssembly form; use getTime() or the UTC getters',
  );
}

/** JavaScript's TimeClip. Adding 0 turns -0 into 0. */
function clipped(graph: Builder, time: Id): Id {
  const isWithin = graph.test('le', graph.op('abs', time), graph.constant(LAST_TIME));
  return graph.select(
    isWithin,
    graph.op('add', graph.op('trunc', time), graph.constant(0)),
    graph.constant(Number.NaN),
  );
}

/** `new Date(value)`. */
export function newDate(graph: Builder, value: Value): Value {
  if (value.kind === 'entry')
    return date(realOf(graph, numberIn(graph, value.derive('new Date(a).getTime()', [value]))));
  if (typeOf(value) === 'string') throw new Unsupported('parses a date for each element; do that outside the lambda');
  return { ...date(clipped(graph, realOf(graph, value))), expectsInvalid: true };
}

/** `Date.UTC(...args)`. Arguments that are not whole, or are far out of their ranges, refuse the block. */
export function utcTime(graph: Builder, args: readonly Value[]): Value {
  const { add, sub, mul, div, rem, oneIfBelow } = arithmeticOf(graph);
  const part = (at: number, fallback: bigint, bits: number): Id =>
    args[at] ? graph.narrow(realOf(graph, args[at]), signed(bits)) : graph.constant(fallback);
  const given = part(0, 0n, 18);
  const isTwoDigits = sub(oneIfBelow(given, 100n), oneIfBelow(given, 0n));
  const year = add(add(given, mul(isTwoDigits, 1900n)), BigInt(400 * ERAS));
  const months = sub(add(mul(year, 12n), part(1, 0n, 16)), 2n);
  const years = div(months, 12n);
  const leapDays = add(sub(div(years, 4n), div(years, 100n)), div(years, 400n));
  const inYear = add(div(add(mul(rem(months, 12n), 153n), 2n), 5n), part(2, 1n, 20));
  const days = sub(add(add(mul(years, 365n), leapDays), inYear), BigInt(DAYS_BEFORE_1970 + 1));
  const times = [3_600_000n, 60_000n, 1000n, 1n].map((unit, at) => mul(part(3 + at, 0n, 24), unit));
  return number(graph.toReal(times.reduce(add, mul(days, BigInt(DAY_MS)))));
}
