import { checkFunction, limitArguments } from '@fanfold/workers/internal';
import { type Batch, batchOf, sliceBatch, valuesOf } from '../../core/batch.ts';
import type { Source } from '../../core/pipeline.ts';
import { kindOf, type Pipeline } from '../../core/pipeline.ts';
import { operatorOf } from '../../operators/index.ts';
import { sizeOf, sourceSize } from '../../plan/size.ts';
import { isInMemory, shapeOfSource } from '../../sources/source.ts';
import { Iteration } from './iteration.ts';

/** Walks a stream's elements, and can hand the first half of them to another spliterator. */
export interface Spliterator<T> {
  /** Gives the next element to `action`. Resolves to false at the end. */
  tryAdvance(action: (element: T) => unknown): Promise<boolean>;
  /** Gives each element that is left to `action`, in order. */
  forEachRemaining(action: (element: T) => unknown): Promise<void>;
  /** Splits off the first half. Only an array or a range under stateless stages can be split, and only before it is read. */
  trySplit(): Spliterator<T> | undefined;
  /** The number of elements left: exact if `SIZED`, and Infinity if nothing is known. */
  estimateSize(): number;
  /** A sum of the bits in `Spliterator`, which have Java's values. */
  characteristics(): number;
}

/** The bits of `characteristics()`. */
export const Spliterator = Object.freeze({
  /** No element comes twice. */
  DISTINCT: 1,
  /** The elements are in their natural order. */
  SORTED: 4,
  /** The elements have an encounter order. */
  ORDERED: 16,
  /** `estimateSize()` is exact. */
  SIZED: 64,
  /** No element is `null` or `undefined`. */
  NONNULL: 256,
  /** The halves from `trySplit()` are `SIZED` too. */
  SUBSIZED: 16_384,
});

/** Stages that give some of their own elements, in the same order. */
const SELECTING = new Set(['filter', 'peek', 'limit', 'skip', 'takeWhile', 'dropWhile', 'distinct', 'boxed']);

/** The elements of a source in memory from `start` up to `end`. */
function partOf(source: Source, start: number, end: number): Source {
  if (source.type === 'array') return { ...source, values: valuesOf(sliceBatch(batchOf(source.values), start, end)) };
  const batches: Batch[] = [];
  let passed = 0;
  for (const batch of source.type === 'batches' ? source.batches : []) {
    const [from, to] = [Math.max(0, start - passed), Math.min(batch.length, end - passed)];
    if (from < to) batches.push(sliceBatch(batch, from, to));
    passed += batch.length;
  }
  return { kind: source.kind, type: 'batches', batches };
}

function halves(source: Source): [Source, Source] | undefined {
  if (source.type === 'vastRange' && source.end - source.first > 1n) {
    const middle = (source.first + source.end) >> 1n;
    return [
      { ...source, end: middle },
      { ...source, first: middle },
    ];
  }
  const size = isInMemory(source) ? (sourceSize(source) as number) : 0;
  const middle = Math.floor(size / 2);
  return size < 2 ? undefined : [partOf(source, 0, middle), partOf(source, middle, size)];
}

function orderBits({ source, stages }: Pipeline): number {
  const { DISTINCT, SORTED } = Spliterator;
  const isRange = shapeOfSource(source) === 'range';
  return stages.reduce(
    (bits, { op }) => {
      if (op === 'sorted') return bits | SORTED;
      if (op === 'distinct') return bits | DISTINCT;
      return SELECTING.has(op) ? bits : 0;
    },
    isRange ? DISTINCT | SORTED : 0,
  );
}

export class StreamSpliterator<T> implements Spliterator<T> {
  #pipeline: Pipeline;
  #elements: Iteration<T> | undefined;
  #given = 0;
  #isOver = false;

  constructor(pipeline: Pipeline) {
    this.#pipeline = pipeline;
  }

  tryAdvance(action: (element: T) => unknown): Promise<boolean> {
    return this.#advance(checkFunction('tryAdvance', 'action', action), 1);
  }

  forEachRemaining(action: (element: T) => unknown): Promise<void> {
    return this.#advance(checkFunction('forEachRemaining', 'action', action), Infinity).then(() => {});
  }

  trySplit(): Spliterator<T> | undefined {
    const pipeline = this.#pipeline;
    const isStateful = pipeline.stages.some((stage) => !operatorOf(stage).sink);
    const sources = this.#elements || isStateful ? undefined : halves(pipeline.source);
    if (!sources) return undefined;
    this.#pipeline = { ...pipeline, source: sources[1] };
    return new StreamSpliterator({ ...pipeline, source: sources[0] });
  }

  estimateSize(): number {
    const size = sizeOf(this.#pipeline) ?? sourceSize(this.#pipeline.source) ?? Infinity;
    return this.#isOver ? 0 : Math.max(0, size - this.#given);
  }

  characteristics(): number {
    const pipeline = this.#pipeline;
    const { ORDERED, SIZED, SUBSIZED, NONNULL } = Spliterator;
    const sized = Number.isSafeInteger(sizeOf(pipeline)) ? SIZED | SUBSIZED : 0;
    return (
      orderBits(pipeline) | sized | (pipeline.isOrdered ? ORDERED : 0) | (kindOf(pipeline) === 'object' ? 0 : NONNULL)
    );
  }

  async #advance(action: (element: T) => unknown, most: number): Promise<boolean> {
    this.#elements ??= new Iteration(this.#pipeline, 'iterator');
    try {
      for (let count = 0; count < most; count++) {
        const step = await this.#elements.next();
        this.#isOver = step.done === true;
        if (step.done) return false;
        this.#given++;
        await action(step.value);
      }
      return true;
    } catch (error) {
      await this.#elements.return();
      throw error;
    }
  }
}

limitArguments(StreamSpliterator.prototype, {
  tryAdvance: [1],
  forEachRemaining: [1],
  trySplit: [0, 'It splits in half. Split the halves again for more parts.'],
  estimateSize: [0],
  characteristics: [0, 'Test a bit with characteristics() & bit.'],
});
