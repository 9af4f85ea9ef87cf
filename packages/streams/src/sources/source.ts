import type { AnyFunction } from '@fanfold/workers/internal';
import { type KindName, kinds } from '../plan/kind.ts';
import type { Pipeline, StreamOptions } from '../plan/pipeline.ts';
import { type Slab, shapeOf } from '../plan/slab.ts';

/** Where a stream's elements come from. */
export type Source = { readonly kind: KindName } & (
  | { readonly type: 'slab'; readonly slab: Slab }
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
  /** Another package's source, such as a file. Its reader's slabs become the engine's own, and are not reused. */
  | {
      readonly type: 'external';
      readonly size: number | undefined;
      /** Finds the size for one run's progress, where it is not known beforehand. */
      measure?(context: ReadContext): Promise<number>;
      open(context: ReadContext): Reader;
    }
);

/** One pass over a source. */
export interface Reader {
  /**
   * The next elements, or undefined at the end. Where elements are made one by one, it makes at most `wanted`;
   * elements that exist already may come in any number.
   */
  read(wanted: number): Slab | undefined | Promise<Slab | undefined>;
  /** Called once, whether or not the end was reached. It may come while a read is pending. */
  close(): void | Promise<void>;
}

/** The same object for every pass of one run. */
export interface ReadContext {
  readonly options: StreamOptions;
  readonly isParallel: boolean;
}

/** Whether its elements exist before they are read, so that reading ahead changes nothing. */
export function isStored({ type }: Source): boolean {
  return type === 'slab' || type === 'vastRange' || type === 'external';
}

/** The shape of the slabs that workers will probably get from it. */
export function shapeOfSource(source: Source): string {
  if (source.type === 'vastRange') return 'range';
  return source.type === 'slab' && !Array.isArray(source.slab) ? shapeOf(source.slab) : kinds[source.kind].shape;
}
