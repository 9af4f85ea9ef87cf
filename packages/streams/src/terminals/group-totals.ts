import type { AnyFunction, TypedArray } from '@fanfold/workers/internal';
import type { TallySettings } from '../collectors/summaries.ts';
import type { DenseGroups } from '../compile/wasm/groups/dense-groups.ts';
import type { Mapping } from '../compile/wasm/kernel.ts';
import { KeyIndex } from '../containers/key-index.ts';
import { type Flow, GO } from '../execute/caller/fiber.ts';
import { read } from '../numbers/summary.ts';
import { TallyTable } from '../numbers/tally-table.ts';
import { kinds } from '../plan/kind.ts';
import { settled } from '../plan/results.ts';
import { defineTerminal, type Folder, type TerminalArgs } from './terminal.ts';

interface GroupTotalsArgs extends TerminalArgs {
  readonly classifier: AnyFunction;
  /** What is totalled in each group. Without it the groups are counted. */
  readonly measure: (TallySettings & { readonly op: string; readonly mapper: AnyFunction }) | undefined;
}

interface GroupsPart {
  readonly keys: Int32Array | unknown[];
  readonly counts: Float64Array;
  readonly tallies: unknown;
}

class GroupTotals implements Folder {
  private readonly args: GroupTotalsArgs;
  private readonly index = new KeyIndex('groupingBy');
  private readonly table: TallyTable | undefined;
  private dense: DenseGroups | undefined;
  private counts = new Float64Array(16);
  /** The slots with a count, in the order first seen. */
  private touched: number[] = [];
  private slots = new Int32Array(0);

  constructor(args: GroupTotalsArgs) {
    this.args = args;
    this.table = args.measure && new TallyTable(args.measure.kind);
  }

  equip(Groups: typeof DenseGroups): void {
    this.dense = new Groups(this.args.measure?.kind, (key, totals) => {
      const slot = this.index.slotOfInt(key);
      this.count(slot, totals.count);
      this.table?.addTotals(slot, totals);
    });
  }

  readonly accept = (x: unknown): Flow => {
    const { classifier, measure } = this.args;
    const key = settled(classifier(x), 'groupingBy');
    const value = measure && kinds[measure.kind].admit(measure.mapper(x), measure.op);
    this.dense?.flush();
    const slot = this.index.slotOf(key);
    this.count(slot, 1);
    this.table?.add(slot, value as never);
    return GO;
  };

  acceptColumns([keys, values]: readonly TypedArray[], count: number): Flow {
    if (this.dense?.add(keys, values, count)) return GO;
    if (this.slots.length < count) this.slots = new Int32Array(keys.length);
    const { slots, index } = this;
    for (let row = 0; row < count; row++) {
      slots[row] = index.slotOfInt((keys as Int32Array)[row]);
      this.count(slots[row], 1);
    }
    this.table?.addAll(slots, values, count, index.keys.length);
    return GO;
  }

  take(): GroupsPart {
    this.dense?.flush();
    const { touched } = this;
    const keys = touched.map((slot) => this.index.keys[slot]);
    const counts = new Float64Array(touched.length);
    for (let at = 0; at < touched.length; at++) {
      counts[at] = this.counts[touched[at]];
      this.counts[touched[at]] = 0;
    }
    this.touched = [];
    const areInts = keys.every((key) => typeof key === 'number' && (key | 0) === key);
    return { keys: areInts ? new Int32Array(keys as number[]) : keys, counts, tallies: this.table?.take(touched) };
  }

  merge({ keys, counts, tallies }: GroupsPart): Flow {
    this.dense?.flush();
    for (let at = 0; at < keys.length; at++) {
      const slot = this.index.slotOf(keys[at]);
      this.count(slot, counts[at]);
      this.table?.merge(slot, tallies as never, at);
    }
    return GO;
  }

  finish(): Map<unknown, unknown> {
    this.dense?.flush();
    const { measure } = this.args;
    const groups = new Map<unknown, unknown>();
    for (const slot of this.touched) {
      const count = this.counts[slot];
      const tally = this.table?.tally(slot, count);
      groups.set(this.index.keys[slot], measure && tally ? read(measure.reading, tally, measure.kind) : count);
    }
    return groups;
  }

  private count(slot: number, more: number): void {
    if (slot >= this.counts.length) {
      const counts = new Float64Array(2 * slot);
      counts.set(this.counts);
      this.counts = counts;
    }
    if (this.counts[slot] === 0) this.touched.push(slot);
    this.counts[slot] += more;
  }
}

/** `groupingBy` with counting, summing, averaging or summarizing, in typed tables. A kernel can make integer keys. */
export const groupTotals = defineTerminal('groupTotals', (args: GroupTotalsArgs) => {
  const { kind, classifier, measure } = args;
  const columns: Mapping[] = [{ fn: classifier, to: 'int' }];
  if (measure) columns.push({ fn: measure.mapper, to: measure.kind });
  return {
    kernel: kind === 'object' ? undefined : { outlet: { type: 'columns', columns } },
    lambdas: () => columns.map(({ fn }) => ({ fn: fn as AnyFunction, roles: [kinds[kind].role] })),
    start: () => new GroupTotals(args),
  };
});
