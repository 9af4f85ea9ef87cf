import type { Mask, Reg } from '../encode/machine.ts';
import type { Bytes, MathImport } from '../encode/module.ts';
import { type Graph, INT32, type OutputColumn, sumsReals } from '../graph.ts';
import { COLUMN_ADDRESSES, TOTAL_BYTES, TOTALS } from '../header.ts';
import { type Assumptions, analyse } from '../ranges/analysis.ts';
import { fits, isExact } from '../ranges/range.ts';
import type { Context, Uniform } from './context.ts';
import { isWorthSkipping } from './early-exit.ts';
import { Effects } from './effects.ts';
import { Guards } from './loads.ts';
import { Lowering } from './lowering.ts';
import { foldOf } from './reductions.ts';

export interface Lowered {
  /** The function that runs a block, and gives a `Status` or the number of elements kept. */
  readonly step: Bytes;
  /** In the order of their places in the header. */
  readonly uniforms: readonly Uniform[];
  readonly imports: readonly MathImport[];
  readonly cost: number;
  /** The name of the typed array class in which it writes each column. */
  readonly arrays: readonly string[];
  /** Whether the function may be given many blocks in one call. */
  readonly canRunBlocks: boolean;
}

/** A short body is repeated within the loop, where the loop's own instructions would otherwise be much of the work. */
function copiesOf(cx: Context): number {
  const size = cx.graph.nodes.length;
  if (cx.hasLoops || sumsReals(cx.graph) || size > 64 || cx.graph.nodes.some(({ op }) => op === 'call')) return 1;
  return size > 32 ? 2 : 4;
}

function arrayOf(cx: Context, { node, array, narrows }: OutputColumn): string {
  const range = cx.ranges[node];
  const losesSign = range.mayBeMinusZero && narrows === 'exactly';
  return narrows && isExact(range) && fits(range, INT32) && !losesSign ? 'Int32Array' : array;
}

function writeColumns(cx: Context, kept: Mask, count: Reg): void {
  const { machine, scalar } = cx;
  for (const [at, column] of cx.graph.columns.entries()) {
    const [{ node }, array] = [column, arrayOf(cx, column)];
    const width = array === 'Int32Array' ? 'i32' : 'i64';
    const value = array === 'Float64Array' ? cx.realOf(node) : cx.lowBits(node, width);
    const address = scalar.addressOf(array, cx.setting('i32', COLUMN_ADDRESSES + 4 * at), count);
    if (typeof kept === 'boolean') machine.store(value, address);
    else machine.compact(value, kept, address);
  }
}

/** Undefined if the graph's bigints may grow too large to follow. */
export function lower(graph: Graph, assumed: Assumptions): Lowered | undefined {
  const ranges = analyse(graph, assumed);
  if (!ranges) return undefined;
  const cx = new Lowering(graph, ranges, assumed);
  const { machine, scalar, assembler, index, length } = cx;
  const guards = new Guards(cx);
  const effects = new Effects(cx, guards);
  const reductions = graph.reductions.map((one, at) => foldOf(cx, one, TOTALS + TOTAL_BYTES * at));
  const count = scalar.accumulator('i32', 0);
  // A true lane is -1, so adding masks counts down. That is cheaper, where no column needs the count on the way.
  const countdown = machine.accumulator('i32', 0);
  const hasExit = graph.effects.some((effect) => effect.type === 'exit' && isWorthSkipping(graph, effect));
  const output = (): void => {
    const kept = cx.maskOf(graph.kept);
    for (const reduction of reductions) reduction.add(kept);
    if (hasExit) for (const reduction of reductions) reduction.flush?.();
    writeColumns(cx, kept, count);
    if (typeof kept === 'boolean' || machine.lanes === 1 || graph.columns.length > 0) {
      scalar.accumulate('add', count, machine.count(kept));
    } else {
      cx.contribute('add', countdown, machine.storable(kept));
    }
  };
  const pass = (offsets: readonly Reg[]): void => {
    for (const offset of offsets) {
      cx.place = scalar.op('add', index, offset);
      if (hasExit) for (const reduction of reductions) reduction.skip?.();
      assembler.scope(() => effects.lower(graph.effects, output));
    }
    for (const reduction of reductions) reduction.flush?.();
  };
  const sweep = (end: Reg, stride: number, offsets: readonly Reg[]): void =>
    cx.sweep(end, stride, () => (hasExit || cx.hasLoops ? pass(offsets) : cx.batching(() => pass(offsets))));
  const whole = (value: number): Reg => scalar.constant('i32', value);

  if (!cx.hasLoops) {
    const copies = copiesOf(cx);
    const end = scalar.op('and', length, whole(-copies * machine.lanes));
    const share = scalar.shift('shr_u', end, Math.log2(copies));
    const offsets = (gap: Reg) => Array.from({ length: copies }, (_, copy) => scalar.op('mul', gap, whole(copy)));
    // Where order does not matter the copies work far apart, since memory delivers several streams faster than one.
    if (graph.columns.length === 0) sweep(share, 1, offsets(share));
    else sweep(end, copies, offsets(whole(machine.lanes)));
    scalar.assign(index, end);
  }
  // What is left gets a body of its own that masks the lanes past the end. Beside a loop, that mask costs little.
  const mainCost = assembler.cost;
  cx.isRagged = machine.lanes > 1;
  sweep(length, 1, [whole(0)]);
  const cost = cx.hasLoops ? assembler.cost : mainCost;
  guards.finish();
  effects.finish();
  cx.reportFailures();
  for (const reduction of reductions) reduction.finish();
  assembler.return(scalar.op('sub', count, cx.fold('add', countdown)).parts[0]);
  const canRunBlocks = !cx.hasLoops && graph.columns.length === 0 && !reductions.some(({ isShort }) => isShort);
  const arrays = graph.columns.map((column) => arrayOf(cx, column));
  return {
    step: assembler.finish(),
    uniforms: [...cx.uniforms.values()],
    imports: cx.imports,
    cost,
    arrays,
    canRunBlocks,
  };
}
