import { type AnyFunction, TRAVEL } from '@fanfold/lambdas/startup';
import { ASYNC_DISPOSE, checkFunction, checkWhole, printAs } from '@fanfold/workers/internal';
import type { AsyncIterableX } from 'ix/asynciterable/asynciterablex';
import { once, runHandlers } from '../core/closing.ts';
import type { StreamOptions } from '../core/options.ts';
import { kindOf, PIPELINE, type Pipeline, pipelineOf } from '../core/pipeline.ts';
import { cached, cachingTerminal, foreseenFields } from '../execute/caching.ts';
import { Iteration } from '../execute/pull/iteration.ts';
import { asIx } from '../execute/pull/ix.ts';
import { type Spliterator, StreamSpliterator } from '../execute/pull/spliterator.ts';
import { evaluate } from '../execute/query.ts';
import type { Plan } from '../plan/explain.ts';
import { sourceSize } from '../plan/size.ts';
import { collecting } from '../terminals/aggregate.ts';
import { find, match } from '../terminals/find.ts';
import { forEach } from '../terminals/for-each.ts';
import { combinedReduce, reduce } from '../terminals/reduce.ts';
import type { TerminalArgs } from '../terminals/terminal.ts';
import { toArray } from '../terminals/to-array.ts';
import { totals } from '../terminals/totals.ts';
import { type Collector, specIn } from './collector.ts';
import { customCollector } from './collectors.ts';
import { changed, ended, pipelineAt, staged, tested } from './derive.ts';
import { end, explainEnding, type TerminalName } from './ending.ts';
import { type CollectorsOf, recordOf } from './grouping.ts';
import { checkStreamOptions } from './options.ts';
import { passportOf, streamOf } from './stream-classes.ts';
import { intoSupplied } from './supplied-array.ts';

/** What `flatMap`'s lambda may give: a stream, any iterable, or nothing. */
export type Flattenable<T> = Iterable<T> | AsyncIterable<T> | null | undefined;

/** A stream is an immutable description, and nothing runs before a terminal. */
export abstract class BaseStream<T, Batch> implements AsyncIterable<T>, AsyncDisposable {
  /** Streams come from the static methods. */
  protected constructor(pipeline: never) {
    if (!(pipeline as Pipeline | undefined)?.source) {
      throw new TypeError('A stream is not made with `new`. Use from(), of() or another static method of its class.');
    }
    (this as { [PIPELINE]?: Pipeline })[PIPELINE] = pipeline;
  }

  /** Keeps the elements for which `predicate` is truthy. */
  filter(predicate: (element: T) => unknown): this {
    return tested(this, 'filter', predicate);
  }

  /** Calls `action` on each element as it passes. */
  peek(action: (element: T) => unknown): this {
    return staged(this, 'peek', checkFunction('peek', 'action', action));
  }

  /** Keeps the first occurrence of each element. */
  distinct(): this {
    return staged(this, 'distinct');
  }

  /** Keeps the first `maxSize` elements, and reads no more of the source than those need. */
  limit(maxSize: number): this {
    if (maxSize === Infinity) return this;
    return staged(this, 'limit', undefined, undefined, checkWhole('limit', 'maxSize', maxSize, 0));
  }

  /** Drops the first `n` elements. */
  skip(n: number): this {
    return checkWhole('skip', 'n', n, 0) === 0 ? this : staged(this, 'skip', undefined, undefined, n);
  }

  /** Keeps the elements before the first one that fails `predicate`. */
  takeWhile(predicate: (element: T) => unknown): this {
    return tested(this, 'takeWhile', predicate);
  }

  /** Drops the elements before the first one that fails `predicate`. */
  dropWhile(predicate: (element: T) => unknown): this {
    return tested(this, 'dropWhile', predicate);
  }

  /** The number of elements. To count some of them, `filter` first. */
  count(): Promise<number> {
    return ended(this, totals, { op: 'count' });
  }

  /** All the elements, in the array that `generator` makes when it is given their number. */
  toArray<Target extends ArrayLike<T>>(generator: (length: number) => Target): Promise<Target>;
  /** All the elements in a new array: a typed one for a numeric stream. */
  toArray(): Promise<Batch>;
  toArray(generator?: (length: number) => unknown): Promise<unknown> {
    const op = 'toArray';
    if (generator === undefined) return ended(this, toArray, { op });
    checkFunction(op, 'generator', generator);
    const pipeline = pipelineAt(this);
    const terminal = toArray({ op, kind: kindOf(pipeline) });
    return end(pipeline, terminal, function* (run) {
      return intoSupplied(generator, (yield* evaluate(pipeline, terminal, run)) as ArrayLike<unknown>);
    });
  }

  /**
   * Runs the stream once, and gives one of equal elements, held in shared memory as kernels read them. It takes
   * primitives, and plain objects whose fields are primitives or dates. Each row gets every field that any had.
   * @example const sales = await RemoteStream.of({ city: 'Oslo', cents: 250 }, { city: 'Lima', cents: 90 }).cache();
   */
  cache(): Promise<this> {
    const pipeline = pipelineAt(this);
    const terminal = cachingTerminal(pipeline);
    return end(pipeline, terminal, function* (run) {
      const { signal, onProgress, ...options } = pipeline.options;
      return streamOf({
        ...pipelineOf(yield* cached(pipeline, terminal, run)),
        options,
        isParallel: pipeline.isParallel,
      });
    });
  }

  /** The left fold. It is split across workers only where that is seen to give the same answer. */
  reduce(operator: (acc: T, element: T) => T): Promise<T | undefined>;
  /** The left fold from `identity`, which is also the result for an empty stream. */
  reduce(identity: T, operator: (acc: T, element: T) => T): Promise<T>;
  /** A `combiner` is your word that splitting is safe. Each partition then starts from `identity`. */
  reduce<U>(identity: U, accumulator: (acc: U, element: T) => U, combiner?: (left: U, right: U) => U): Promise<U>;
  reduce(...args: unknown[]): Promise<unknown> {
    const op = 'reduce';
    const [identity, accumulator, combiner] = args as [unknown, AnyFunction, AnyFunction?];
    if (args.length < 2)
      return ended(this, reduce, { op, seed: [], reducer: checkFunction(op, 'operator', identity as AnyFunction) });
    if (typeof identity === 'function' && typeof accumulator !== 'function') {
      throw new TypeError("reduce takes its identity first, unlike an array's. Use reduce(identity, operator).");
    }
    checkFunction(op, 'accumulator', accumulator);
    if (combiner === undefined) return ended(this, reduce, { op, seed: [identity], reducer: accumulator });
    return ended(this, combinedReduce, {
      op,
      identity,
      accumulator,
      combiner: checkFunction(op, 'combiner', combiner),
    });
  }

  /**
   * Gathers the elements with one of `Collectors` or `Aggregators`.
   * @example await stream.collect(Collectors.groupingBy((x) => x % 10));
   */
  collect<Result>(collector: Collector<T, Result>): Promise<Result>;
  /** Fills a container for each partition. `combiner` adds the contents of its second argument to its first. */
  collect<Result>(
    supplier: () => Result,
    accumulator: (container: Result, element: T) => unknown,
    combiner: (container: Result, other: Result) => unknown,
  ): Promise<Result>;
  collect(...args: unknown[]): Promise<unknown> {
    const op = 'collect';
    const spec = args.length > 1 ? customCollector(op, args as AnyFunction[], false) : specIn(op, 'collector', args[0]);
    return ended(this, ({ kind }: TerminalArgs) => collecting(op, kind, spec), { op });
  }

  /**
   * Several results from one pass, in an object with the same names.
   * @example await RemoteIntStream.range(0, 9).aggregate({ n: Aggregators.count(), top: Aggregators.max((x) => x % 4) });
   */
  aggregate<Results>(results: CollectorsOf<T, Results>): Promise<Results> {
    const [op, spec] = ['aggregate', recordOf('aggregate', results)];
    return ended(this, ({ kind }: TerminalArgs) => collecting(op, kind, spec), { op });
  }

  /** Calls `action` on each element, in any order if it runs on workers. An async action is awaited each time. */
  forEach(action: (element: T) => unknown): Promise<void> {
    return ended(this, forEach, { op: 'forEach', action: checkFunction('forEach', 'action', action) });
  }

  /** Calls `action` on each element in order, on the calling thread. An async action is awaited each time. */
  forEachOrdered(action: (element: T) => unknown): Promise<void> {
    return ended(this, forEach, { op: 'forEachOrdered', action: checkFunction('forEachOrdered', 'action', action) });
  }

  /** Whether some element passes `predicate`. It stops at the first that does. */
  anyMatch(predicate: (element: T) => unknown): Promise<boolean> {
    return ended(this, match, { op: 'anyMatch', test: checkFunction('anyMatch', 'predicate', predicate) });
  }

  /** Whether every element passes `predicate`, which is true of an empty stream. It stops at the first that fails. */
  allMatch(predicate: (element: T) => unknown): Promise<boolean> {
    return ended(this, match, { op: 'allMatch', test: checkFunction('allMatch', 'predicate', predicate) });
  }

  /** Whether no element passes `predicate`. It stops at the first that does. */
  noneMatch(predicate: (element: T) => unknown): Promise<boolean> {
    return ended(this, match, { op: 'noneMatch', test: checkFunction('noneMatch', 'predicate', predicate) });
  }

  /** The first element, or `undefined` for an empty stream. */
  findFirst(): Promise<T | undefined> {
    return ended(this, find, { op: 'findFirst' });
  }

  /** Some element, or `undefined` for an empty stream. Use `findFirst` where it matters which. */
  findAny(): Promise<T | undefined> {
    return ended(this, find, { op: 'findAny' });
  }

  /** For `for await`. Leaving the loop early closes the source. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return new Iteration(pipelineAt(this), 'iterator');
  }

  /** The elements as an iterable that takes ix operators. */
  iterator(): AsyncIterableX<T> {
    return asIx(this);
  }

  /** The elements in arrays that you may keep. This is far quicker than one element at a time. */
  batches(): AsyncIterable<Batch> {
    return { [Symbol.asyncIterator]: () => new Iteration(pipelineAt(this), 'batches') };
  }

  /** A cursor over the elements that can be split in two, as in Java. */
  spliterator(): Spliterator<T> {
    return new StreamSpliterator(pipelineAt(this));
  }

  /** Lets the whole pipeline use workers, which is the default. */
  parallel(): this {
    return changed(this, { isParallel: true });
  }

  /** Runs the whole pipeline on the calling thread. */
  sequential(): this {
    return changed(this, { isParallel: false });
  }

  /** Whether the pipeline may use workers: true unless `sequential()` was called. */
  isParallel(): boolean {
    return pipelineAt(this).isParallel;
  }

  /** Says that the order of the elements does not matter. */
  unordered(): this {
    return changed(this, { isOrdered: false });
  }

  /** Sets options for the whole pipeline, wherever the call stands. */
  with(options: StreamOptions): this {
    return changed(this, { options: { ...pipelineAt(this).options, ...checkStreamOptions(options) } });
  }

  /**
   * Tells where and in which tier each stage would run on a large input, and runs nothing.
   * @example console.log(await stream.explain('anyMatch', (x: number) => x > 9));
   */
  explain(terminal?: TerminalName, ...args: unknown[]): Promise<Plan> {
    return explainEnding(pipelineAt(this), terminal, args);
  }

  /** Adds a handler for `close()`. */
  onClose(handler: () => unknown): this {
    return changed(this, {
      closeHandlers: [...pipelineAt(this).closeHandlers, once(checkFunction('onClose', 'handler', handler))],
    });
  }

  /** Runs each close handler once, in order. Several failures arrive together, in an `AggregateError`. */
  async close(): Promise<void> {
    await runHandlers(pipelineAt(this).closeHandlers);
  }

  /** Calls `close()`, for `await using`. */
  declare [Symbol.asyncDispose]: () => Promise<void>;
}

/** What `console.log` can tell without running the stream. */
function factsOf(stream: BaseStream<unknown, unknown>): object {
  const pipeline = pipelineAt(stream);
  const [sourceLength, fields] = [sourceSize(pipeline.source), foreseenFields(pipeline)];
  const stages = pipeline.stages.map(({ op, count }) => (count === undefined ? op : `${op}(${count})`));
  return { ...(sourceLength !== undefined && { sourceLength }), stages, ...(fields && { fields }) };
}

printAs(BaseStream.prototype, factsOf, (stream) => `${stream.constructor.name} (await toArray() for its elements)`);

const method = (value: (this: BaseStream<unknown, unknown>) => unknown) => ({
  value,
  writable: true,
  configurable: true,
});

Object.defineProperties(BaseStream.prototype, {
  [ASYNC_DISPOSE]: method(BaseStream.prototype.close),
  [TRAVEL]: method(function () {
    if (Reflect.ownKeys(this).length > 1)
      return 'a worker would get the stream without the properties that were added to it';
    return passportOf(pipelineAt(this));
  }),
});
