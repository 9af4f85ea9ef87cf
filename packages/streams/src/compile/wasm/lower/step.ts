import type { Mask, Reg } from '../encode/machine.ts';
import type { Bytes } from '../encode/module.ts';
import type { Graph } from '../graph.ts';
import { COLUMN_ADDRESSES, TOTAL_BYTES, TOTALS } from '../header.ts';
import { type Assumptions, analyse } from '../ranges/analysis.ts';
import { Context, type Uniform } from './context.ts';
import { Effects } from './effects.ts';
import { lowBits } from './integers.ts';
import { Guards } from './loads.ts';
import { maskOf } from './masks.ts';
import { realOf } from './reals.ts';
import { reductionOf } from './reductions.ts';

export interface Lowered {
  /** The function that runs a block, and gives a `Status` or the number of elements kept. */
  readonly step: Bytes;
  /** In the order of their places in the header. */
  readonly uniforms: readonly Uniform[];
  readonly cost: number;
}

function writeColumns(cx: Context, kept: Mask, count: Reg): void {
  const { machine, scalar } = cx;
  for (const [at, { node, array }] of cx.graph.columns.entries()) {
    const value =
      array === 'Float64Array' ? realOf(cx, node) : lowBits(cx, node, array === 'Int32Array' ? 'i32' : 'i64');
    const address = scalar.addressOf(array, cx.setting('i32', COLUMN_ADDRESSES + 4 * at), count);
    if (typeof kept === 'boolean') machine.store(value, address);
    else machine.compact(value, kept, address);
  }
}

/** Undefined if the graph's bigints may grow too large to follow. */
export function lower(graph: Graph, assumed: Assumptions): Lowered | undefined {
  const ranges = analyse(graph, assumed);
  if (!ranges) return undefined;
  const cx = new Context(graph, ranges, assumed);
  const { machine, scalar, assembler, index, length } = cx;
  const guards = new Guards(cx);
  const effects = new Effects(cx, guards);
  const reductions = graph.totals.map((total, at) => reductionOf(cx, total, TOTALS + TOTAL_BYTES * at));
  const count = scalar.accumulator('i32', 0);
  const body = (): void => {
    effects.lower(graph.effects);
    const kept = maskOf(cx, graph.kept);
    for (const reduction of reductions) reduction.add(kept);
    writeColumns(cx, kept, count);
    scalar.accumulate('add', count, machine.count(kept));
  };

  cx.sweep(scalar.op('and', length, scalar.constant('i32', -machine.lanes)), body);
  const { cost } = assembler;
  if (machine.lanes > 1) {
    // The last few elements get a copy of the body, so that the loop needs no mask.
    assembler.when(scalar.compare('lt_s', index, length).parts[0], () => {
      cx.live = machine.compare('lt_s', machine.ordinals('i32'), machine.spread(scalar.op('sub', length, index)));
      body();
    });
  }
  guards.finish();
  cx.reportFailures();
  for (const reduction of reductions) reduction.finish();
  assembler.return(count.parts[0]);
  return { step: assembler.finish(), uniforms: [...cx.uniforms.values()], cost };
}
