import type { AtomicHandle } from '@fanfold/atomics';
import type { KernelOutput, KernelStage, Total } from '@fanfold/kernel';
import type { TypedArray } from '@fanfold/workers/internal';
import type { TableSpec } from '../aggregates/description.ts';
import type { TableData } from '../aggregates/table-data.ts';
import type { TotalsCache } from '../aggregates/totals-cache.ts';
import type { Batch } from '../core/batch.ts';
import type { Column } from '../core/column.ts';
import { type ChainEnd, calling, type Fiber, type Flow, type Sink, type Steps } from '../core/fiber.ts';
import type { Fragment } from '../core/fragment.ts';
import type { KindName, Values } from '../core/kind.ts';
import type { LambdaUse } from '../core/pipeline.ts';
import type { keySignOf } from './comparator-shape.ts';
import type { shapeOfReducer } from './reducer-shape.ts';

/** What `merge` gives when it cannot use a partial result. The calling thread then redoes that partition. */
export const REFUSED: Flow = -1;

/** Merges several threads' tables, and gives the finished groups in the order first seen. */
export type MergeGroups = (op: string, spec: TableSpec, tables: readonly TableData[]) => Steps<Batch[]>;

export interface EngineParts {
  /** For the calling thread, where workers are resident. */
  readonly mergeGroups?: MergeGroups;
  /** For a thread that runs a kernel. */
  readonly Cache?: typeof TotalsCache;
}

/** Atomics, by name. */
export type Board = Readonly<Record<string, { toHandle(): AtomicHandle }>>;

/**
 * A terminal's state on one thread. A worker accepts a partition's elements and has its partial result taken. The
 * calling thread accepts elements, merges partial results, or both, all in encounter order, and finishes.
 */
export interface Accumulator<Result = unknown> {
  readonly accept: Sink;
  /** The result so far, as data that can travel. The accumulator goes on as if it had accepted nothing. */
  take?(): unknown;
  /** Like `accept`, it may ask for a pause. */
  merge?(partial: never): Flow;
  /** Does what would hold the thread for too long in `finish`, which follows it. */
  conclude?(): Steps<void>;
  finish(): Result;

  /** Does what `accept` does, in a generated loop. It is worth having where that calls a lambda or keeps a number. */
  fragment?(): Fragment | undefined;
  /** Is given parts of the engine, which a terminal must load without. */
  equip?(parts: EngineParts): void;
  /** Takes the totals that the terminal's kernel output asks for. */
  acceptTotals?(totals: readonly Total[]): void;
  /** Takes the columns that the terminal's kernel output asks for, which it may not keep, nor overwrite if they are of rows. */
  acceptBatch?(batch: Batch): Flow;
  /** Takes objects that are held as columns, without making them. It may not keep the batch. */
  readonly acceptRows?: ChainEnd['acceptRows'];
  /** Takes many elements at once, which it may not change, nor keep beyond the pause that it asks for. */
  acceptBlock?(block: Values): Flow;
  /** Takes elements without looking at them. */
  acceptCount?(count: number): void;
  /**
   * Comes before each run of consecutive elements, with the position of the first in the job's input. Positions start
   * at 1 and rise in encounter order, but one thread may get its runs in any order.
   */
  seek?(position: number): void;
  /** Is told how many elements will come, where that is known. */
  expect?(count: number): void;
  /** Makes atomics through which the workers' accumulators merge, so that they have no partial results to send. */
  openBoard?(): Board | undefined;
  /** How many elements it holds, where that grows with its input. */
  readonly weight?: number;
  /** About what it costs to start, send and merge a partial result like the present one, where that may be much. */
  readonly takeMs?: number;
}

export interface TerminalArgs {
  /** The name of the method that the user called. */
  readonly op: string;
  readonly kind: KindName;
}

export interface SplitContext<Result = unknown> {
  /** The calling thread's accumulator. */
  readonly accumulator: Accumulator<Result> | undefined;
  /** Whether a partition could be run twice without harm. */
  readonly canRedo: boolean;
  /** Whether each worker can be called again at the end, as a pool's can. */
  readonly keepsWorkers: boolean;
  /** Whether workers may get objects of which the calling thread has the originals. */
  readonly givesObjects: boolean;
  /** Passed in, because it needs the parser and a terminal must load without one. */
  readonly shapeOfReducer: typeof shapeOfReducer;
  readonly keySignOf: typeof keySignOf;
}

export interface TerminalBehaviour<Result> {
  /** `board` is what the calling thread's accumulator opened, if anything. */
  start(fiber: Fiber, board?: never): Accumulator<Result>;
  lambdas?(): readonly LambdaUse[];
  /** Those of its lambdas that are given the element itself, and whether anything else is. By default something is. */
  readers?(): { readonly uses: readonly LambdaUse[]; readonly keepsElement: boolean };
  /** The functions that give it containers to fill, on the calling thread and nowhere else. */
  localSuppliers?(): readonly LambdaUse[];
  /** How a kernel ends, with any stages that stand for the terminal's own lambdas. */
  readonly kernel?: { readonly stages?: readonly KernelStage[]; readonly output: KernelOutput } | undefined;
  /** The terminal that workers run in this one's place, or why it has to be folded in order on the calling thread. */
  split?(context: SplitContext<Result>): Terminal | string;
  /** The arrays to move and not copy, if a partial result has large ones, and nothing that a clone would alter. */
  movableArrays?(partial: never): readonly TypedArray[] | undefined;
  /** Its partial results are lists of batches, so that rows travel as columns. */
  readonly givesBatches?: boolean;
  /** The columns of a resident partial result whose dictionaries may be the source's own, and so need not go back. */
  columnsIn?(partial: never): readonly Column[];
  readonly mayStop?: boolean;
  /** The most elements that it takes, where that is known. */
  readonly demand?: number;
  /** Its partial results grow with its input and are no typed arrays, so they are costly to carry. */
  readonly isBulky?: boolean;
  /** A partial result may be costly, but hardly more so for more elements. */
  readonly favoursLongMorsels?: boolean;
  /** What it learns from about this many elements makes its kernel quicker, so the plain loop should take them first. */
  readonly lead?: number | undefined;
  /** Its partial results may be merged in any order. */
  readonly isCommutative?: boolean;
  /**
   * Each of a pool's workers keeps one accumulator for the whole job, and has its result taken once, at the end. That
   * accumulator takes elements in any order, never stops the stream, and keeps no element that is an object.
   */
  readonly isResident?: boolean;
  /** Its partial results are the elements themselves, which something consumes while the run goes on. */
  readonly streams?: boolean;
  /** It keeps every element, and so can never finish on an endless stream. */
  readonly keepsAll?: boolean;
}

export interface Terminal<Result = unknown> extends TerminalBehaviour<Result> {
  /** With `args`, all that another thread needs to make the same terminal. */
  readonly name: string;
  readonly args: TerminalArgs;
}

const definitions = new Map<string, (args: never) => Terminal>();

export function defineTerminal<Args extends TerminalArgs, Result = unknown>(
  name: string,
  behaviour: (args: Args) => TerminalBehaviour<Result>,
): (args: Args) => Terminal<Result> {
  const make = (args: Args): Terminal<Result> => Object.assign(behaviour(args), { name, args });
  definitions.set(name, make);
  return make;
}

export function reviveTerminal({ name, args }: Pick<Terminal, 'name' | 'args'>): Terminal {
  return (definitions.get(name) as (args: TerminalArgs) => Terminal)(args);
}

export const mergesInAnyOrder = ({ isCommutative, isResident }: Terminal): boolean =>
  Boolean(isCommutative || isResident);

export function endOf({ name, args }: Terminal, accumulator: Accumulator): ChainEnd {
  const { accept, acceptRows } = accumulator;
  const fragments = () => [accumulator.fragment?.() ?? calling(accept, `${name} ${args.op} ${args.kind}`)];
  return { accept, acceptRows, fragments };
}

/** The kernel ending that writes out numbers as they are. Objects reach a terminal through `accept` or `acceptRows`. */
export function elementsOutput(kind: KindName): TerminalBehaviour<unknown>['kernel'] {
  return kind === 'object' ? undefined : { output: { columns: [0] } };
}
