import { availableParallelism, canShareMemory, startTimer } from '@fanfold/workers/internal';
import { NO_ELEMENTS } from '../../core/batch.ts';
import type { Keeper } from '../../core/reader.ts';
import type { Feed } from '../../operators/operator.ts';
import { mergesInAnyOrder } from '../../terminals/terminal.ts';
import { backlogOf, nextLoadLength } from '../sizing.ts';
import { BatchProgress, type Delivery } from './batch-progress.ts';
import type { Backend, JobConnection, JobSpec, MorselRequest, Reply, ResidentResult } from './connection.ts';
import { ListConnection, type ListWindow } from './list-connection.ts';

/** A call that has not returned after this long may have met an endless loop. */
const OVERDUE_MS = 1000;

/** Runs one segment over a feed of batches on a backend, and gives the results back in encounter order. */
export class Job {
  /** Whether its feed may give plain arrays of numbers, unchecked. */
  readonly takesLists: boolean;
  /** The time that its threads have spent on elements. */
  workedMs = 0;
  readonly #spec: JobSpec;
  readonly #backend: Backend;
  readonly #connection: JobConnection;
  readonly #onDone: ((elements: number) => void) | undefined;
  #feed: Feed | undefined;
  #loads: BatchProgress[] = [];
  /** The batch that is being cut into loads. */
  #batch = NO_ELEMENTS;
  #position = 0;
  /** The position in the job's input of the next element to be loaded. */
  #origin = 1;
  #suggested = 1;
  #calls = 0;
  #isPulling = false;
  /** How the feed ended. Its error counts only once all before it has been delivered. */
  #feedEnd: { readonly error?: unknown } | undefined;
  #failure: { readonly error: unknown } | undefined;
  #wake: (() => void) | undefined;
  #closing: Promise<void> | undefined;
  #stopWatching: (() => void) | undefined;

  /** `onDone` is told of elements as they are run, in any order. */
  constructor(backend: Backend, spec: JobSpec, onDone?: (elements: number) => void) {
    this.#spec = spec;
    this.#backend = backend;
    const { kind } = spec.segment;
    this.takesLists = kind !== 'object' && canShareMemory && Boolean(backend.isPool || backend.isInline);
    this.#connection = this.takesLists ? new ListConnection(backend.connect(spec), kind) : backend.connect(spec);
    this.#onDone = onDone;
  }

  /** The results that are ready, a few at a time. A `stop` or an `error` is the last. */
  async *run(feed: Feed): AsyncGenerator<Delivery[], void, undefined> {
    this.#start(feed);
    while (!this.#closing) {
      if (this.#failure) throw this.#failure.error;
      const ready = this.#takeReady();
      const outcome = ready.at(-1)?.outcome;
      const isLast = outcome === 'stop' || outcome === 'error';
      if (isLast) void this.close();
      else this.#pump(ready.length === 0);
      if (ready.length > 0) {
        yield ready;
      } else if (this.#feedEnd && this.#loads.length === 0 && this.#position === this.#batch.length) {
        if ('error' in this.#feedEnd) throw this.#feedEnd.error;
        return;
      } else if (!this.#failure && !this.#loads[0]?.isReady) {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
  }

  /** The position in the job's input that follows every element so far. */
  get endPosition(): number {
    return this.#origin;
  }

  /** Set while the job would have its source's partitions stay on the workers that scan them. */
  get keeper(): Keeper | undefined {
    return this.#connection.keeper;
  }

  /** Whether the threads keep their partial results until `takeResidents`. */
  get hasResidents(): boolean {
    return this.#spec.segment.terminal.isResident === true && this.#connection.takeResidents !== undefined;
  }

  async takeResidents(): Promise<ResidentResult[]> {
    return (await this.#connection.takeResidents?.()) ?? [];
  }

  /** Resolves once no call of this job runs. */
  close(): Promise<void> {
    this.#closing ??= this.#connection.close();
    this.#loads = [];
    this.#stopWatching?.();
    this.#wake?.();
    // It may be in the middle of a read that never ends, so it is not waited for.
    this.#feed?.return().catch(() => {});
    return this.#closing;
  }

  /** Threads beyond the cores run no sooner, and each would bring a table of its own to merge. */
  get #width(): number {
    const { segment, settings } = this.#spec;
    const hasTables = segment.terminal.isResident || segment.terminal.favoursLongMorsels;
    const isCapped = hasTables && this.#backend.isPool && settings.partitionSize === undefined;
    return Math.min(this.#backend.width, isCapped ? availableParallelism() : Infinity);
  }

  #start(feed: Feed): void {
    this.#feed = feed;
    this.#feedEnd = undefined;
    if (this.#givesUpCalls && !this.#stopWatching) this.#watch(undefined);
  }

  /** A worker does not know where the consumer of its elements stops, and may hang on one after that. */
  get #givesUpCalls(): boolean {
    const { settings, segment } = this.#spec;
    return (
      settings.mayHang && !settings.hasEffects && segment.terminal.streams === true && this.#backend.isPool === true
    );
  }

  #watch(lastSeen: MorselRequest | undefined): void {
    this.#stopWatching = startTimer(OVERDUE_MS, () => {
      const head = this.#loads[0]?.headCall;
      if (head && head === lastSeen && this.#loads[0].giveUp(head)) {
        this.#calls--;
        this.#moveOn();
      }
      if (!this.#closing) this.#watch(head);
    });
  }

  #takeReady(): Delivery[] {
    const ready: Delivery[] = [];
    while (this.#loads.length > 0) {
      const result = this.#loads[0].deliver();
      if (!result) break;
      ready.push(result);
      if (result.outcome === 'stop' || result.outcome === 'error') break;
      if (this.#loads[0].isDelivered) this.#loads.shift();
    }
    return ready;
  }

  /** Keeps the threads busy, as far as backpressure allows. `isStarved` says that the consumer waits. */
  #pump(isStarved: boolean): void {
    try {
      while (!this.#closing && !this.#failure) {
        const progress =
          this.#calls < this.#width
            ? this.#nextLoad(isStarved)
            : this.#loads.find((progress) => progress.awaitsOwnWorker);
        if (progress) this.#call(progress);
        else if (!this.#loadMore()) break;
      }
    } catch (error) {
      this.#failure ??= { error };
    }
  }

  #nextLoad(isStarved: boolean): BatchProgress | undefined {
    const loads = this.#loads;
    if (loads[0]?.isHeadLeftOver(this.#width)) return loads[0];
    const held = loads.reduce((total, progress) => total + progress.heldReplies, 0);
    const isFull = held > backlogOf(this.#width) && !mergesInAnyOrder(this.#spec.segment.terminal);
    if (isFull && !(isStarved && loads[0].calls === 0)) return undefined;
    const stop = loads.findIndex((progress) => progress.hasStop);
    const open = loads.filter(
      (progress, at) => (stop < 0 || at <= stop) && progress.hasWork(this.#spec.settings.partitionSize),
    );
    // Short loads go to one thread each, which saves calls.
    const fresh = open.find((progress) => progress.isLong || progress.calls === 0);
    return fresh ?? (this.#position < this.#batch.length && this.#hasRoom() ? undefined : open[0]);
  }

  #hasRoom(): boolean {
    return this.#loads.length < backlogOf(this.#width) && !this.#loads.some((progress) => progress.hasStop);
  }

  /** Adds a load, or else asks the feed for the next batch. Tells whether it added one. */
  #loadMore(): boolean {
    if (!this.#hasRoom()) return false;
    if (this.#position < this.#batch.length) {
      const load = this.#connection.load(
        this.#batch,
        this.#position,
        this.#spec.settings.partitionSize ?? this.#suggested,
      );
      const progress = new BatchProgress(this.#batch, this.#position, load, this.#origin, this.#spec.settings.mayHang);
      this.#position += progress.length;
      this.#origin += progress.length;
      this.#loads.push(progress);
      return true;
    }
    if (!this.#isPulling && !this.#feedEnd) void this.#pull();
    return false;
  }

  async #pull(): Promise<void> {
    this.#isPulling = true;
    try {
      const { done, value } = await (this.#feed as Feed).next();
      if (done) this.#feedEnd = {};
      else [this.#batch, this.#position] = [value, (value as ListWindow).start ?? 0];
    } catch (error) {
      this.#feedEnd = { error };
    }
    this.#isPulling = false;
    this.#moveOn();
  }

  #call(progress: BatchProgress): void {
    const { mayHang, partitionSize = 1 } = this.#spec.settings;
    const most = mayHang ? partitionSize * Math.ceil(this.#suggested / partitionSize) : undefined;
    const whereabouts = this.#givesUpCalls && canShareMemory ? new Float64Array(new SharedArrayBuffer(16)) : undefined;
    let isGivenUp = false;
    this.#calls++;
    progress
      .call(most, whereabouts)
      .then((reply) => {
        if (reply) this.#note(reply);
        else isGivenUp = true;
      })
      .catch((error) => {
        this.#failure ??= { error };
      })
      .then(() => {
        if (!isGivenUp) this.#calls--;
        this.#moveOn();
      });
  }

  #note({ results, elementMs }: Reply): void {
    if (this.#closing || results.length === 0) return;
    this.#suggested = nextLoadLength(this.#suggested, elementMs);
    // A morsel that stopped or threw has not run to its end.
    const whole = results.filter(({ outcome }) => outcome !== 'stop' && outcome !== 'error');
    const done = whole.reduce((total, { start, end }) => total + end - start, 0);
    this.workedMs += done * elementMs;
    this.#onDone?.(done);
  }

  #moveOn(): void {
    this.#pump(false);
    this.#wake?.();
  }
}
