import { GroupIndex } from '../containers/group-index.ts';
import { IdMemo } from '../containers/id-memo.ts';
import { KeyList, RepeatWatch } from '../containers/key-list.ts';
import { scratch, withScratch } from '../containers/scratch.ts';
import { type Column, sliceColumn } from '../core/column.ts';
import type { Steps } from '../core/fiber.ts';
import { ALWAYS, type Input, inputsOf, type TableSpec } from './description.ts';
import { feedStates, passingRows } from './feeding.ts';
import { flagged, gatherColumn, type Selection } from './selection.ts';
import type { State, StateContext } from './states/state.ts';
import { createStates, GROUPS_PER_STEP, hasObjectKeys, mergeStates, type TableData } from './table-data.ts';
import type { TotalsCache } from './totals-cache.ts';

/** About what a group's share of an index and of one state takes, for the watch on memory. */
const BYTES_PER_STATE = 24;

/** After this many rows, an index in which nearly all of them have started a group gives way to a list. */
const ROWS_JUDGED = 2 ** 16;
const LEAST_NEW_SHARE = 0.985;

let zeros = new Int32Array(0);

/** One thread's groups for one way of grouping: an index from keys to ids, and states by id. */
export class GroupTable {
  states: readonly State[] = [];
  size = 0;
  /** What it held each time that it had to start afresh. */
  readonly #earlier: TableData[] = [];
  #index: GroupIndex | KeyList | undefined;
  #memo: IdMemo | undefined;
  #cache: TotalsCache | undefined;
  #watch: RepeatWatch | undefined;
  #runs: [number, number][] = [];
  #rows = 0;

  constructor(
    readonly spec: TableSpec,
    readonly inputs: readonly Input[],
    readonly context: StateContext,
  ) {
    this.#start(undefined);
  }

  get hasRestarted(): boolean {
    return this.#earlier.length > 0;
  }

  keys(): Column[] {
    return this.#index?.keys() ?? [];
  }

  /** The group of one element, given the value of each input. */
  idOf(values: readonly unknown[]): number {
    if (!this.#index) return 0;
    const id = (this.#index as GroupIndex).idOf(values, this.spec.keys);
    if (id === this.size) this.#grow();
    else if (this.spec.keys.length === 1) this.#memo?.set(values[this.spec.keys[0]], id, this.size);
    return id;
  }

  /** The group of its one key, where that is quick to find, and otherwise -1. */
  knownId(key: unknown): number {
    this.#memo ??= new IdMemo();
    return this.#memo.get(key);
  }

  /** Adds a batch of a kernel's, through a cache of totals where there are keys. */
  updateThrough(Cache: typeof TotalsCache | undefined, given: readonly Column[], length: number): void {
    if (!Cache || !this.#index) {
      withScratch(() => this.update(given, length));
      return;
    }
    this.#prepare(given, length);
    if (this.#index instanceof KeyList) {
      withScratch(() => feedStates(this, given, length, this.#allIds(given, length), () => false));
      return;
    }
    this.#cache ??= new Cache(this);
    const { guard, states } = this.spec;
    const inputs = inputsOf(this.spec, states, true);
    for (let start = 0; start < length; start += Cache.MOST_ROWS) {
      withScratch(() => {
        const cache = this.#cache as TotalsCache;
        const all = { count: Math.min(Cache.MOST_ROWS, length - start), rows: undefined };
        const part = (input: number): Column => sliceColumn(given[input], start, start + all.count);
        const passing = guard === ALWAYS ? all : flagged(part(guard).values as Int32Array, all);
        if (passing.count === 0) return;
        const columns: Column[] = [];
        for (const input of inputs) columns[input] ??= gatherColumn(part(input), passing);
        const ids = cache.add(columns, passing.count);
        if (ids) feedStates(this, columns, passing.count, ids, (at) => cache.covers[at], { start, rows: passing.rows });
      });
    }
  }

  /**
   * Adds a batch, which has a column for each input in use. `known` has the ids where `idOf` has given them already, and
   * then the states that take single elements have had theirs.
   */
  update(columns: readonly Column[], count: number, known?: Int32Array): void {
    if (this.#index) this.#prepare(columns, count);
    const ids = known ?? this.#allIds(columns, count);
    feedStates(this, columns, count, ids, (at) => known !== undefined && this.states[at].add !== undefined);
  }

  idsOf(columns: readonly Column[], rows: Selection): Int32Array {
    const ids = scratch(Int32Array, rows.count);
    withScratch(() => {
      const keys = this.spec.keys.map((key) => gatherColumn(columns[key], rows));
      this.#index?.assign(keys, rows.count, ids);
    });
    this.#grow();
    return ids;
  }

  /** Puts aside all that it holds, and goes on empty: with `list`, or else with an index. */
  restart(list?: KeyList): void {
    const [index, { size, states }] = [this.#index, this];
    this.#cache?.close();
    const keys = this.keys();
    this.#earlier.push({
      size,
      keys,
      states: states.map((state) => state.take(size)),
      hashes: index instanceof KeyList ? index.hashes() : undefined,
      holdsObjects: states.some((state) => state.holdsObjects) || hasObjectKeys(this.spec, keys),
      runs: this.#runs,
    });
    this.#start(list);
  }

  /** All that it has aggregated, in the order in which it did. It starts afresh. */
  take(): TableData[] {
    this.restart();
    return this.#earlier.splice(0);
  }

  /** Where positions do not tell, `data` is taken to hold later elements than this table does. */
  *merge(data: TableData): Steps<void> {
    const targets = new Int32Array(data.size);
    for (let start = 0; this.#index && start < data.size; start += GROUPS_PER_STEP) {
      if (start > 0) yield;
      const end = Math.min(data.size, start + GROUPS_PER_STEP);
      const keys = data.keys.map((key) => sliceColumn(key, start, end));
      this.#index.assign(keys, end - start, targets.subarray(start, end));
      this.#grow();
    }
    yield* mergeStates(this.states, data, targets);
  }

  #start(list: KeyList | undefined): void {
    const { spec, context } = this;
    this.#index = list ?? (spec.keys.length > 0 ? new GroupIndex(spec.equalities, context.allocator) : undefined);
    this.size = this.#index ? 0 : 1;
    this.states = createStates(spec, context, this.size);
    [this.#cache, this.#memo, this.#runs, this.#rows] = [undefined, undefined, this.#index ? [] : [[0, 0]], 0];
  }

  /** Chooses between an index and a list for the next `count` rows. */
  #prepare(columns: readonly Column[], count: number): void {
    const [index, { spec, context }] = [this.#index, this];
    const keys = spec.keys.map((key) => columns[key]);
    const isList = index instanceof KeyList;
    const areNew = !isList && index?.isHashed && this.#rows >= ROWS_JUDGED && this.size > LEAST_NEW_SHARE * this.#rows;
    const lists =
      (isList || (areNew && context.mayRepeatKeys)) &&
      !this.#watch?.hasManyRepeats &&
      KeyList.canList(keys, spec.equalities);
    if (lists && !(isList && index.takes(keys))) {
      this.#watch ??= new RepeatWatch();
      this.restart(new KeyList(keys, spec.equalities, this.#watch, context.allocator));
    } else if (isList && !lists) {
      this.restart();
    }
    this.#rows += count;
  }

  /** The id for each row of the batch. Only those of the rows that pass the guard mean anything. */
  #allIds(columns: readonly Column[], count: number): Int32Array {
    if (!this.#index) {
      if (zeros.length < count) zeros = new Int32Array(count);
      return zeros;
    }
    const passing = passingRows(columns, count, this.spec.guard);
    const found = this.idsOf(columns, passing);
    if (!passing.rows) return found;
    const ids = scratch(Int32Array, count);
    for (let at = 0; at < passing.count; at++) ids[passing.rows[at]] = found[at];
    return ids;
  }

  #grow(): void {
    const { size } = this.#index as GroupIndex | KeyList;
    if (size === this.size) return;
    const { position, allocator } = this.context;
    if (this.#runs.at(-1)?.[0] !== position) this.#runs.push([position, this.size]);
    allocator.expect((size - this.size) * BYTES_PER_STATE * (this.states.length + 1));
    this.size = size;
    for (const state of this.states) state.reserve(size);
  }
}
