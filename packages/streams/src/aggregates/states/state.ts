// A state is what aggregates keep for each group. It sees only dense group ids and values, never keys.

import type { GroupTotals, TotalField } from '@fanfold/kernel';
import type { Allocator } from '../../containers/allocator.ts';
import type { Steps } from '../../core/fiber.ts';
import type { Fragment } from '../../core/fragment.ts';
import type { LambdaUse } from '../../core/pipeline.ts';
import type { StateSpec } from '../description.ts';
import type { Vector, VectorType } from '../vector.ts';

/** The rows of a batch that a state is to take, in encounter order. */
export interface Rows {
  readonly count: number;
  readonly ids: Int32Array;
  /** One for each of the state's inputs. */
  readonly values: readonly Vector[];
  /** Where each row is in its batch. Undefined where they are all the rows. */
  readonly places: Int32Array | undefined;
}

/** What the states of one accumulator share. */
export interface StateContext {
  readonly allocator: Allocator;
  /** Whether its results go to another accumulator, and not to the user. */
  readonly isPartial: boolean;
  /** Whether its tables may have a key more than once, which only the merge of resident workers' tables allows. */
  readonly mayRepeatKeys?: boolean;
  /** Where the run of elements that is being added starts in the input. It orders the values of different workers. */
  position: number;
  /** The number of the element being added, or of a batch's first. */
  tick: number;
  /** The earliest error of the user's code, where states are run one after another and not element by element. */
  failure: { readonly tick: number; readonly error: unknown } | undefined;
}

export function noteFailure(context: StateContext, tick: number, error: unknown): void {
  if (tick < (context.failure?.tick ?? Infinity)) context.failure = { tick, error };
}

/** A statement that updates `$held` from `$first` and `$second`. See `Fragment`. */
export type InlineAdd = Required<Pick<Fragment, 'code' | 'constants'>>;

export interface State<Data = unknown> {
  /** Makes room for ids below `groups`. */
  reserve(groups: number): void;
  update(rows: Rows): void;
  /** Takes one element at once, in a state that calls the user's code or keeps the user's objects. */
  add?(id: number, first: unknown, second: unknown): void;
  /** Stands for `add` in a generated loop, where the state has an array `held` with a value for each group. */
  readonly inline?: InlineAdd | undefined;
  /** Takes what WebAssembly has totalled, of values of the given type. */
  addTotals?(totals: GroupTotals, type: VectorType): void;
  /** Its contents as data that can travel. It is not used again. */
  take(groups: number): Data;
  /**
   * Merges the entries of `data` from `start` up to `end`. `targets` has the id here of each of its groups, or -1 to
   * leave it out. Where positions are equal, `data` holds the later elements.
   */
  merge(data: Data, targets: Int32Array, start: number, end: number): void;
  /** How many entries `data` has, where that is not one a group. */
  entriesOf?(data: Data): number;
  /** Whether it holds objects of the user's, which a structured clone could alter. */
  readonly holdsObjects?: boolean;
  /** Prepares for its results to be read. */
  conclude?(): Steps<void>;
}

export interface StateDefinition {
  create(spec: StateSpec, context: StateContext): State;
  /** The kernel total that can stand for its rows. */
  total?(spec: StateSpec): TotalField;
  /** It takes the rows that its `needs` would leave out. */
  readonly takesMissing?: boolean;
  /** What its partial results need: any order, their positions in the input, or to be merged in encounter order. */
  readonly order: 'none' | 'positions' | 'sequence';
  /** It holds something for each element. */
  readonly keepsAll?: boolean;
  /** It holds one small value for a group, though it is merged in sequence. */
  readonly isCompact?: boolean;
  /** What its results cost beyond the usual, in units of the cost of merging one plain group. */
  workIn?(data: unknown, groups: number): number;
  /** It keeps values as they are, and so may keep the user's objects. */
  readonly keepsValues?: boolean;
  uses?(spec: StateSpec, role: LambdaUse['roles'][number]): LambdaUse[];
}

const definitions = new Map<string, StateDefinition>();

/** Gives the name under which a `StateSpec` asks for it. */
export function defineState(type: string, definition: StateDefinition): string {
  definitions.set(type, definition);
  return type;
}

export const definitionOf = ({ type }: StateSpec): StateDefinition => definitions.get(type) as StateDefinition;
