import type { AnyFunction, Role } from '@fanfold/lambdas/startup';
import type { Batch, Cells } from './batch.ts';
import type { GroupingSpec } from './collector-spec.ts';
import type { KindName } from './kind.ts';
import type { StreamOptions } from './options.ts';
import type { ReadContext, Reader } from './reader.ts';
import type { Field } from './schema.ts';

/** Where a stream's elements come from. */
export type Source = { readonly kind: KindName } /** An array that its owner may still change, even in length. */ & (
  | { readonly type: 'array'; readonly values: Cells }
  /** Batches that exist already, such as a range or the output of an earlier phase. */
  | {
      readonly type: 'batches';
      readonly batches: readonly Batch[];
      /** Set where they are rows of which a lambda may name only these fields. */
      readonly fields?: readonly string[] | undefined;
    }
  /** A Long range with more elements than a number can count. */
  | { readonly type: 'vastRange'; readonly first: bigint; readonly end: bigint }
  | { readonly type: 'iterable'; readonly iterable: Iterable<unknown> }
  | { readonly type: 'asyncIterable'; readonly iterable: AsyncIterable<unknown> }
  | {
      readonly type: 'iterate';
      readonly seed: unknown;
      readonly hasNext: AnyFunction | undefined;
      readonly next: AnyFunction;
    }
  | { readonly type: 'generate'; readonly supplier: AnyFunction }
  | { readonly type: 'concat'; readonly parts: readonly Pipeline[] }
  /** Another package's source, such as a file. Its reader's batches become the engine's own, and are not reused. */
  | {
      readonly type: 'external';
      readonly size: number | undefined;
      /** About how many elements there are, where `size` cannot be exact. It decides only where the work runs. */
      readonly roughSize?: number | undefined;
      /** Finds the size for one run's progress, where it is not known beforehand. */
      measure?(context: ReadContext): Promise<number>;
      /** Where the schema is known only once a run starts: the source as that run finds it. */
      resolve?(context: ReadContext): Promise<Source>;
      /** Set where its elements are rows. */
      readonly schema?: readonly Field[];
      /** A source of rows gives batches with just these `fields`, which are in the schema's order. There may be none. */
      open(context: ReadContext, fields: readonly string[]): Reader;
    }
);

export interface Stage {
  /** The name of the method that added it. */
  readonly op: string;
  readonly from: KindName;
  readonly to: KindName;
  readonly fn?: AnyFunction | undefined;
  /** The argument of `limit` or `skip`. */
  readonly count?: number;
  /** Of `sorted`: whether `fn` is a key function, and not a comparator. */
  readonly isKey?: boolean;
  readonly isDescending?: boolean;
  /** The arguments of `groupBy`. */
  readonly grouping?: GroupingSpec;
  /** Of `flatMap`, once the planner has read its lambda. */
  readonly nest?: Nest | undefined;
}

/** The stream that a lambda would give, as nested loops. */
export interface Nest {
  /** Part of a fragment. It reads `$outer`, has `$emit;` where an element leaves, and sets `$isCut` if it gives up. */
  readonly code: string;
  /** Whether it has loops within loops, and so may give up after some elements have left. */
  readonly isDeep: boolean;
  /** The values of the lambda's free names. */
  readonly captured: readonly unknown[];
}

/** Where elements come from, and what they pass through. */
export interface StageChain {
  readonly source: Source;
  readonly stages: readonly Stage[];
}

/** What a stream describes: plain data, which nothing changes. */
export interface Pipeline extends StageChain {
  readonly options: StreamOptions;
  readonly isParallel: boolean;
  readonly isOrdered: boolean;
  /** Each does its work on the first call only. */
  readonly closeHandlers: readonly (() => unknown)[];
}

/** A user's function, and what the engine passes it. */
export interface LambdaUse {
  readonly fn: AnyFunction;
  readonly roles: readonly Role[];
  /** It makes containers, which must be new each time for workers to fill them. */
  readonly isSupplier?: boolean;
  /** It runs on the calling thread in any case, in order, so only its effects matter. */
  readonly isOrderedFold?: boolean;
  /** It picks the best element, which workers can do only if its order is known to be consistent. */
  readonly isComparator?: boolean;
  /** Its result is dropped. */
  readonly isAction?: boolean;
}

export function pipelineOf(source: Source): Pipeline {
  return { source, stages: [], options: {}, isParallel: true, isOrdered: true, closeHandlers: [] };
}

/** The kind of the elements that leave the last stage. */
export function kindOf({ source, stages }: StageChain): KindName {
  return stages.at(-1)?.to ?? source.kind;
}

/** The method under which a stream shows its pipeline, to this copy of the library and to any other. */
export const PIPELINE: unique symbol = Symbol.for('fanfold.2.pipeline');

export function pipelineIn(value: unknown): Pipeline | undefined {
  return (value as { [PIPELINE]?: Pipeline } | null | undefined)?.[PIPELINE];
}
