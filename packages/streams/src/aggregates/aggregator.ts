import type { NumericKind, Total } from '@fanfold/kernel';
import { Allocator } from '../containers/allocator.ts';
import { withScratch } from '../containers/scratch.ts';
import type { Column } from '../core/column.ts';
import { type Flow, GO, type Sink, type Steps } from '../core/fiber.ts';
import type { Fragment } from '../core/fragment.ts';
import { ELEMENT } from './description.ts';
import { GroupTable } from './group-table.ts';
import { BUFFER_ROWS, InputBuffer } from './input-buffer.ts';
import type { AggregationPlan } from './plan.ts';
import { interpreted, isEager, type RowProgram, rowFragment } from './row-program.ts';
import { type RunningTotals, runningTotals, totalsIn } from './running-totals.ts';
import { EXTREME } from './states/extremes.ts';
import { Folds } from './states/folds.ts';
import type { StateContext } from './states/state.ts';
import type { Sums } from './states/sums.ts';
import type { TableData } from './table-data.ts';
import type { TotalsCache } from './totals-cache.ts';

/** What one thread has aggregated. Each table comes in parts, each of which met its runs of the input in order. */
export type Partial = readonly (readonly TableData[])[];

const GROUP_MS = { flat: 2e-4, object: 2e-3 };
const ONE_GROUP = new Int32Array(1);

/** It is several times quicker than `Float64Array.of`. */
function arrayOf(value: number): Float64Array {
  const array = new Float64Array(1);
  array[0] = value;
  return array;
}

/** Doubles whose exact sum is a total's value. */
function termsOf(value: Total['value']): readonly number[] {
  if (typeof value !== 'bigint') return typeof value === 'number' ? [value] : value;
  const rest = value - BigInt(Number(value));
  return rest === 0n ? [Number(value)] : [Number(value), ...termsOf(rest)];
}

/** An aggregation at work on one thread. Elements come one by one from JavaScript, or as a kernel's columns or totals. */
export class Aggregator {
  readonly accept: Sink;
  readonly tables: readonly GroupTable[];
  readonly context: StateContext;
  readonly #buffers: InputBuffer[];
  readonly #running: RunningTotals | undefined;
  #addRow: RowProgram | undefined;
  /** How many rows wait in the buffers. */
  count = 0;

  constructor(
    readonly plan: AggregationPlan,
    role: 'caller' | 'worker' | 'resident',
    sharesMemory: boolean,
  ) {
    const { inputs, tables } = plan.aggregation;
    const { steps, buffered } = plan.rows;
    const allocator = new Allocator(plan.op, sharesMemory);
    this.context = {
      allocator,
      isPartial: role !== 'caller',
      mayRepeatKeys: role === 'resident',
      position: 0,
      tick: 0,
      failure: undefined,
    };
    this.#buffers = plan.ownTotals ? [] : buffered.map((place) => new InputBuffer(inputs[place]?.as ?? 'int'));
    this.tables = tables.map((spec) => new GroupTable(spec, inputs, this.context));
    if (plan.ownTotals) {
      const at = plan.ownTotals.indexOf('sum');
      const spill = (value: number): void => (this.tables[0].states[at] as Sums | undefined)?.sums.add(0, value);
      this.#running = runningTotals(inputs[ELEMENT].as as NumericKind, spill);
      this.accept = this.#running.accept;
    } else if (steps.length > 0) {
      this.accept = (element) => this.#acceptRow(element);
    } else if (buffered.length > 0) {
      const [buffer] = this.#buffers;
      this.accept = (element) => {
        buffer.put(this.count, element);
        if (++this.count === BUFFER_ROWS) this.flush();
        return GO;
      };
    } else {
      this.accept = () => {
        this.count++;
        return GO;
      };
    }
  }

  /** Does what `accept` does, in a generated loop. */
  fragment(): Fragment {
    const { ownTotals, onlyCounts, aggregation, rows } = this.plan;
    if (this.#running) return this.#running.fragment(ownTotals ?? []);
    if (!onlyCounts) return rowFragment({ aggregation, plan: rows, tables: this.tables, buffers: this.#buffers }, this);
    return { code: '$count++;', constants: { own: this }, locals: { count: '0' }, save: '$own.count += $count;' };
  }

  /** Counts elements, where nothing else is asked of them. */
  acceptCount(count: number): void {
    this.count += count;
  }

  /** The columns are those that the plan's kernel output lists. */
  acceptColumns(given: readonly Column[], count: number, Cache: typeof TotalsCache | undefined): void {
    this.flush();
    const columns: Column[] = [];
    for (const [at, input] of this.plan.columns.entries()) columns[input] = given[at];
    for (const table of this.tables) table.updateThrough(Cache, columns, count);
    this.context.tick += count;
    this.#throwFailure();
  }

  /** There is a total for each state of the one table. */
  acceptTotals(totals: readonly Total[]): void {
    for (const [at, { count, value, areBigints }] of totals.entries()) {
      if (count === 0) continue;
      const isExtreme = this.plan.states[at].type === EXTREME;
      const terms = isExtreme && areBigints ? [BigInt64Array.of(value as bigint)] : termsOf(value).map(arrayOf);
      const one = { count: 1, ids: ONE_GROUP, counts: arrayOf(count), terms };
      this.tables[0].states[at].addTotals?.(one, areBigints ? 'bigint' : 'number');
    }
  }

  /** A table takes its runs in order, so that its ids are in the order first seen. An earlier run needs a new table. */
  seek(position: number): void {
    this.flush();
    if (position < this.context.position) for (const table of this.tables) table.restart();
    this.context.position = position;
  }

  /** Adds the rows that wait in the buffers. */
  flush(): void {
    if (this.#running?.count) {
      this.acceptTotals(totalsIn(this.#running, this.plan.ownTotals ?? []));
      this.#running.clear();
    }
    const count = this.count;
    if (count === 0) return;
    this.count = 0;
    if (this.plan.onlyCounts) {
      this.acceptTotals(this.tables[0].states.map(() => ({ count, value: 0, areBigints: false })));
      return;
    }
    withScratch(() => {
      const { aggregation, rows } = this.plan;
      const columns: Column[] = [];
      for (const [at, place] of rows.buffered.entries()) columns[place] = this.#buffers[at].take(count);
      for (const [at, table] of this.tables.entries()) {
        const ids = columns[aggregation.inputs.length + at]?.values as Int32Array | undefined;
        if (ids || !table.spec.states.some(isEager)) table.update(columns, count, ids);
      }
    });
  }

  /** Adds the last rows. It takes no element afterwards. */
  close(): void {
    this.flush();
    for (const buffer of this.#buffers) buffer.release();
  }

  /** All that it has aggregated. It starts afresh. */
  take(): Partial {
    this.flush();
    // The numbers of a partial result's elements must fit 32 bits.
    this.context.tick = 0;
    return this.tables.map((table) => table.take());
  }

  /** An estimate of what a partial result costs. While most rows still start a group, a longer run would have many more. */
  get takeMs(): number {
    const groups = this.tables.reduce((sum, { size }) => sum + size, 0);
    const holdsObjects = this.tables.some(({ states }) => states.some((state) => state instanceof Folds));
    const growth = groups > this.context.tick / 2 ? 16 : 1;
    return growth * groups * (holdsObjects ? GROUP_MS.object : GROUP_MS.flat);
  }

  /** Merges what comes next in encounter order. */
  *merge(partial: Partial): Steps<void> {
    this.flush();
    for (const [at, table] of this.tables.entries()) for (const data of partial[at]) yield* table.merge(data);
    this.#throwFailure();
  }

  #acceptRow(element: unknown): Flow {
    const { aggregation, rows } = this.plan;
    this.#addRow ??= interpreted({ aggregation, plan: rows, tables: this.tables, buffers: this.#buffers });
    this.#addRow(element, this.count);
    this.context.tick++;
    if (++this.count === BUFFER_ROWS) this.flush();
    return GO;
  }

  #throwFailure(): void {
    const { failure } = this.context;
    this.context.failure = undefined;
    if (failure) throw failure.error;
  }
}
