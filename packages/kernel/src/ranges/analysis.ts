import {
  ARRAYS,
  type Bounds,
  type Carry,
  type Effect,
  type Graph,
  INT32,
  INT64,
  type Node,
  type Numeric,
  SAFE,
  UINT64,
} from '../graph.ts';
import { INTEGER_RULES, narrowed, wrapped } from './integers.ts';
import { ANY_REAL, between, describe, fits, holds, isExact, type Range, rangeOfValue, unite } from './range.ts';
import { REAL_RULES } from './reals.ts';

/**
 * How much a module takes for granted, checking as it goes. At level 0, whole loop variables stay within 32 bits. At
 * level 1 they stay safe integers. At both, no whole number is divided by zero with `%`. The last level assumes nothing.
 */
export const LAST_LEVEL = 2;

/** What one module of a graph is made for. */
export interface Assumptions {
  readonly parameters: readonly Range[];
  readonly positions: Bounds;
  /** For each input, the bounds that are checked, if any. */
  readonly inputs: readonly (Bounds | undefined)[];
  readonly level: number;
  /** Whether elements are taken one at a time, since their loops do not keep in step. */
  readonly isScalar: boolean;
}

/** Bigints that may grow past this are not followed. */
const HUGE: Bounds = { lo: -(2n ** 1000n), hi: 2n ** 1000n };

/** Whether a `%` is compiled on the assumption that its divisor is not zero, which must then be checked. */
export const trustsDivisor = (a: Range, b: Range, level: number): boolean =>
  level < LAST_LEVEL && isExact(a) && isExact(b) && holds(b, 0);

function carriesOf(effects: readonly Effect[]): Carry[] {
  return effects.flatMap((effect) => (effect.type === 'loop' ? [...effect.carries, ...carriesOf(effect.effects)] : []));
}

/** Widens a loop variable's range to one of a few, so that the analysis ends. */
function widen(range: Range, level: number): Range {
  const isInteger = typeof range.lo === 'bigint';
  if (!isInteger && (!range.isWhole || level === LAST_LEVEL)) return { ...ANY_REAL, isWhole: range.isWhole };
  const wide = isInteger ? (range.lo >= 0 ? UINT64 : INT64) : SAFE;
  const cap = level === 0 ? INT32 : wide;
  const lo = [1n, 0n, INT32.lo].find((step) => step <= range.lo) ?? cap.lo;
  const hi =
    [0xffn, 0xffffn, 0xffffffn, INT32.hi, 0xffffffffn].find((step) => step >= range.hi && step < cap.hi) ?? cap.hi;
  return isInteger ? between(lo, hi) : { ...between(Number(lo), Number(hi)), mayBeMinusZero: range.mayBeMinusZero };
}

function rangeOf(node: Node, [a, b, c]: Range[], graph: Graph, assumed: Assumptions): Range {
  const { op, type, index = 0, bounds } = node;
  if (type === 'boolean') return ANY_REAL;
  if (op === 'constant') return rangeOfValue(node.value as Numeric);
  if (op === 'parameter') return assumed.parameters[index];
  if (op === 'position') return between(assumed.positions.lo, assumed.positions.hi);
  if (op === 'column' || op === 'lookup') {
    const held = assumed.inputs[index] ?? ARRAYS[graph.inputs[index].array].bounds;
    return held ? between(held.lo, held.hi) : ANY_REAL;
  }
  if (op === 'call') return ANY_REAL;
  if (op === 'bits') return between(INT64.lo, INT64.hi);
  if (op === 'select') return unite(b, c);
  if (op === 'toReal') return between(Number(a.lo), Number(a.hi));
  if (bounds) return (op === 'wrap' ? wrapped : narrowed)(a, bounds);
  const rule = (type === 'real' ? REAL_RULES : INTEGER_RULES)[op] as (a: Range, b: Range) => Range;
  const range = rule(a, b);
  if (op === 'rem' && trustsDivisor(a, b, assumed.level)) return { ...range, mayBeNaN: false };
  const isSquare = op === 'mul' && node.args[0] === node.args[1] && range.lo < 0;
  return isSquare ? { ...range, lo: type === 'real' ? 0 : 0n, mayBeMinusZero: false } : range;
}

/** The range of each node, or undefined if bigints may grow too large to follow. */
export function analyse(graph: Graph, assumed: Assumptions): Range[] | undefined {
  const carries = carriesOf(graph.effects);
  const firsts = new Map(carries.map(({ node, first }) => [node, first]));
  const ranges: Range[] = [];
  for (let isSettled = false; !isSettled; ) {
    for (const [id, node] of graph.nodes.entries()) {
      const operands = node.args.map((arg) => ranges[arg]);
      if (node.op === 'carried') ranges[id] ??= widen(ranges[firsts.get(id) as number], assumed.level);
      else ranges[id] = rangeOf(node, operands, graph, assumed);
      if (node.type === 'integer' && !fits(ranges[id], HUGE)) return undefined;
    }
    isSettled = true;
    for (const { node, first, next } of carries) {
      const wider = widen(unite(ranges[node], unite(ranges[first], ranges[next])), assumed.level);
      isSettled &&= describe(wider) === describe(ranges[node]);
      ranges[node] = wider;
    }
  }
  return ranges;
}
