// States that call the user's code or fill the user's containers, and so hold an ordinary value for each group.

import { append } from '../../containers/room.ts';
import type { StateSpec } from '../description.ts';
import { elementOf } from '../vector.ts';
import { Log, type LogData } from './log.ts';
import {
  defineState,
  type InlineAdd,
  noteFailure,
  type Rows,
  type State,
  type StateContext,
  type StateDefinition,
} from './state.ts';

/** A left fold over one group's values. It keeps nothing itself, so that one serves every group. */
// biome-ignore lint/suspicious/noExplicitAny: each fold knows what it holds, and the state only passes that on
export interface Fold<Held = any> {
  create(): Held;
  add(held: Held, first: unknown, second: unknown): Held;
  /** The same as code, in which the engine can inline the user's functions. */
  readonly inline?: InlineAdd;
  /** Where it is given, workers fold their own parts. Otherwise they log the values for the calling thread. */
  combine?(held: Held, later: Held): Held;
  finish?(held: Held): unknown;
}

type Data = LogData | { readonly held: readonly unknown[] };

const CACHED_GROUPS = 4096;
const LOOK_AHEAD = 128;

/** Reads each row's container, so that they miss the cache side by side and not in turn. */
function warm(held: readonly unknown[], ids: Int32Array, start: number, end: number): number {
  let objects = 0;
  for (let row = start; row < end; row++) objects += +(typeof held[ids[row]] === 'object');
  return objects;
}

export class Folds implements State<Data> {
  readonly holdsObjects = true;
  readonly held: unknown[] = [];
  /** Only keeps the reads that warm the cache from being optimised away. */
  warmed = 0;

  constructor(
    readonly fold: Fold,
    readonly context: StateContext,
  ) {}

  get inline(): InlineAdd {
    return this.fold.inline ?? { code: '$held = $add($held, $first, $second);', constants: { add: this.fold.add } };
  }

  reserve(groups: number): void {
    while (this.held.length < groups) append(this.context.allocator.op, this.held, this.fold.create());
  }

  add(id: number, first: unknown, second: unknown): void {
    const held = this.held[id];
    const next = this.fold.add(held, first, second);
    if (!Object.is(next, held)) this.held[id] = next;
  }

  update({ count, ids, values: [first, second], places }: Rows): void {
    let row = 0;
    try {
      while (row < count) {
        const end = Math.min(count, row + LOOK_AHEAD);
        if (this.held.length > CACHED_GROUPS) this.warmed = warm(this.held, ids, row, end);
        for (; row < end; row++) this.add(ids[row], elementOf(first, row), second && elementOf(second, row));
      }
    } catch (error) {
      noteFailure(this.context, this.context.tick + (places ? places[row] : row), error);
    }
  }

  take(): Data {
    return { held: this.held };
  }

  entriesOf(data: Data): number {
    return 'held' in data ? data.held.length : data.ids.length;
  }

  merge(data: Data, targets: Int32Array, start: number, end: number): void {
    if (!('held' in data)) {
      this.#replay(data, targets, start, end);
      return;
    }
    for (let from = start; from < end; from++) {
      this.held[targets[from]] = this.fold.combine?.(this.held[targets[from]], data.held[from]);
    }
  }

  get(id: number): unknown {
    return this.fold.finish ? this.fold.finish(this.held[id]) : this.held[id];
  }

  /** A log is in order within each group, but not always across them, so an error does not end the replay. */
  #replay({ ids, ticks, values: [first, second] }: LogData, targets: Int32Array, start: number, end: number): void {
    const { context } = this;
    for (let at = start; at < end; at++) {
      if (context.failure && ticks[at] >= context.failure.tick) continue;
      try {
        this.add(targets[ids[at]], elementOf(first, at), second && elementOf(second, at));
      } catch (error) {
        noteFailure(context, ticks[at], error);
      }
    }
  }
}

export function defineFold(
  type: string,
  foldOf: (spec: StateSpec) => Fold,
  traits: Partial<StateDefinition> & { onWorker?(spec: StateSpec, context: StateContext): State } = {},
): string {
  return defineState(type, {
    order: 'sequence',
    ...traits,
    create(spec, context) {
      const fold = foldOf(spec);
      if (!context.isPartial || fold.combine) return new Folds(fold, context);
      return traits.onWorker?.(spec, context) ?? new Log(spec.inputs.length, context);
    },
  });
}
