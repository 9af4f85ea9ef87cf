import { LocalAtomicBoolean } from '@fanfold/atomics';
import { Outbox } from '@fanfold/lambdas/internal';
import {
  canShareMemory,
  copyOf,
  excuseFailedStart,
  type Held,
  isShared,
  type Scheduler,
  type Session,
  type TypedArray,
  toWire,
} from '@fanfold/workers/internal';
import {
  arraysOf,
  type Batch,
  type Cells,
  type FarBatch,
  isFar,
  isRange,
  mapArrays,
  sliceBatch,
} from '../../core/batch.ts';
import type { Keeper } from '../../core/reader.ts';
import type { Run } from '../caller/run.ts';
import { MOST_COPIED } from '../sizing.ts';
import type {
  Backend,
  JobConnection,
  JobSpec,
  LoadedBatch,
  MorselRequest,
  Reply,
  ResidentResult,
} from './connection.ts';
import { restoreDictionaries } from './dictionaries.ts';
import { HeldBatch } from './held-batch.ts';
import { InlineConnection } from './inline-connection.ts';
import { packSetup, STREAM_PROGRAM, travellingRun, unpackReply } from './packing.ts';
import type { Setup, TakeRequest, WireArray, WireReply, WireRequest } from './protocol.ts';
import { isStaged, stage } from './staging.ts';

/** What the calling thread spends on a byte that it hands to workers, in copying and in calls. */
const COPY_MS_PER_BYTE = 3e-7;
/** With fewer workers than this, that thread also takes a good part of their time. */
const AMPLE_WORKERS = 8;
/** Each worker gets its own clone of an ordinary array that a lambda has captured, in fresh pages. */
const CLONE_MS_PER_BYTE = 3e-6;
const SMALL_TABLES = 2 ** 20;
/** Loads in place are this short until one has been timed. */
const TRIAL_ELEMENTS = 2 ** 20;

const unsharedBytes = (arrays: readonly Cells[]): number =>
  (arrays as TypedArray[]).reduce((bytes, array) => bytes + (isShared(array) ? 0 : array.byteLength), 0);

/** Stands in for a worker's reply: the request's morsel, and all that is unclaimed, are left to the calling thread. */
function handBack({ start, end, claims }: MorselRequest, length: number): Reply {
  const unclaimed = { start: claims ? Number(claims.cursor.getAndSet(BigInt(length))) : length, end: length };
  const morsels = [{ start, end }, unclaimed].filter((morsel) => morsel.start < morsel.end);
  return { results: morsels.map((morsel) => ({ ...morsel, outcome: 'handback' })), leftover: undefined, elementMs: 0 };
}

interface Line {
  readonly session: Session<WireRequest | TakeRequest, WireReply>;
  readonly outbox: Outbox;
}

export interface PoolUse {
  readonly scheduler: Scheduler;
  readonly run: Run;
  /** Objects that a lambda changes, which no copy may hold. */
  readonly written: ReadonlySet<object>;
  /** Whether the user has asked for workers, so that nothing is run in place to save a copy. */
  readonly isForced: boolean;
}

/** One job's sessions on a pool: one for each shape of batch, since each shape has its own kernel. */
class PoolConnection implements JobConnection {
  readonly #spec: JobSpec;
  readonly #use: PoolUse;
  readonly #inline: InlineConnection;
  /** Those of each column, while every batch has had the same. */
  #dictionaries: readonly unknown[] | 'various' | undefined;
  readonly #lines = new Map<string, Line>();
  readonly #isCancelled = canShareMemory ? new LocalAtomicBoolean() : undefined;
  /** The staged copies and held batches that are yet to be released. */
  readonly #kept = new Set<Held>();
  #isClosed = false;
  keeper: Keeper | undefined;

  constructor(spec: JobSpec, use: PoolUse) {
    this.#spec = spec;
    this.#use = use;
    this.#inline = new InlineConnection(spec, use.run);
    this.#lineFor(spec.shape);
    // A worker that hangs would take its partitions with it, and a given partition size asks for finer sharing.
    if (!canShareMemory || spec.settings.mayHang || spec.settings.partitionSize !== undefined) return;
    this.keeper = (held) => (this.#isClosed ? held.release() : void this.#kept.add(held));
  }

  load(batch: Batch, start: number, suggested: number): LoadedBatch | number {
    if (isFar(batch)) return this.#loadHeld(sliceBatch(batch, start) as FarBatch);
    const run = travellingRun(batch, start, suggested, this.#use.written);
    if (run) return run.travels ? this.#loadOf(sliceBatch(batch, start, run.end), false) : run.end - start;
    const rest = sliceBatch(batch, start);
    if (this.#isQuickerInPlace(rest)) {
      const most = this.#inline.elementMs === undefined ? TRIAL_ELEMENTS : Infinity;
      return this.#inline.load(rest, 0, suggested, Math.min(rest.length, most));
    }
    if (canShareMemory) return unsharedBytes(arraysOf(rest)) > 0 ? this.#loadStaged(rest) : this.#loadOf(rest, true);
    const length = Math.min(rest.length, suggested, isRange(rest) ? Infinity : MOST_COPIED);
    return this.#loadOf(sliceBatch(rest, 0, length), false);
  }

  async takeResidents(): Promise<ResidentResult[]> {
    const sent = this.#dictionaries;
    const taken = Array.from(this.#lines.values(), async ({ session, outbox }) =>
      (await session.callEach(Array.isArray(sent) ? 'take with positions' : 'take')).map((reply) => {
        const result = reply && unpackReply(reply, outbox).results[0];
        const columns = result?.partial ? this.#spec.segment.terminal.columnsIn?.(result.partial as never) : undefined;
        if (Array.isArray(sent)) restoreDictionaries(columns, sent);
        return result;
      }),
    );
    return (await Promise.all([...taken, this.#inline.takeResidents()])).flat();
  }

  async close(): Promise<void> {
    this.#isCancelled?.set(true);
    await Promise.all([this.#inline.close(), ...Array.from(this.#lines.values(), ({ session }) => session.close())]);
    this.#isClosed = true;
    for (const kept of this.#kept) this.#release(kept);
  }

  #release(kept: Held): void {
    if (this.#kept.delete(kept)) kept.release();
  }

  #lineFor(shape: string): Line {
    const known = this.#lines.get(shape);
    if (known) return known;
    const { scheduler } = this.#use;
    const outbox = new Outbox();
    const setup = packSetup(this.#spec, this.#inline.planFor(shape), outbox, scheduler.size, this.#isCancelled);
    const line = {
      outbox,
      session: scheduler.open<Setup, WireRequest | TakeRequest, WireReply>(
        STREAM_PROGRAM,
        setup,
        this.#spec.settings.mayHang,
      ),
    };
    this.#lines.set(shape, line);
    return line;
  }

  #isQuickerInPlace(batch: Batch): boolean {
    const { segment, settings } = this.#spec;
    const plan = this.#inline.planFor(this.#spec.shapeFor(batch));
    if (this.#use.isForced || !settings.isPure || plan?.tier !== 'simd' || plan.covered <= segment.stages.length)
      return false;
    const crowding = Math.max(1, AMPLE_WORKERS / this.#use.scheduler.size);
    const tableBytes = unsharedBytes(plan.kernel.tables);
    const arrays = arraysOf(batch) as TypedArray[];
    const ownBytes = arrays.length === 1 && isStaged(arrays[0]) ? arrays[0].byteLength : unsharedBytes(arrays);
    const handoverMs =
      crowding * COPY_MS_PER_BYTE * ownBytes + (tableBytes < SMALL_TABLES ? 0 : CLONE_MS_PER_BYTE * tableBytes);
    return (this.#inline.elementMs ?? 0) * batch.length < handoverMs;
  }

  #loadStaged(batch: Batch): LoadedBatch {
    const staged = stage(batch);
    this.#kept.add(staged);
    return { ...this.#loadOf(staged.batch, true), release: () => this.#release(staged) };
  }

  #loadHeld(batch: FarBatch): LoadedBatch {
    const { part, offset, length } = batch;
    const { held } = part;
    const { session, outbox } = this.#lineFor(this.#spec.shapeFor(batch));
    return new HeldBatch(batch, {
      async callHolder(request) {
        const wire = { ...request, claims: undefined, batch: { start: offset, end: offset + length } };
        const reply = held && (await session.callBeside(held, wire));
        return reply && unpackReply(reply, outbox);
      },
      loadCopy: (copy) => this.#loadOf(copy, false),
      onCostly: () => {
        this.keeper = undefined;
      },
      release: () => held && this.#release(held),
    });
  }

  #loadOf(batch: Batch, isClaimable: boolean): LoadedBatch {
    const { session, outbox: home } = this.#lineFor(this.#spec.shapeFor(batch));
    const outbox = home.child();
    const { strict } = this.#use.run.options;
    const dictionaries = batch.columns.map(({ dictionary }) => dictionary);
    const held = this.#dictionaries ?? dictionaries;
    const areSame =
      held !== 'various' && held.length === dictionaries.length && held.every((one, at) => one === dictionaries[at]);
    this.#dictionaries = areSame ? held : 'various';
    const columns = batch.columns.map((column) => ({ ...column, dictionary: undefined }));
    const wire = mapArrays<Cells, WireArray>({ ...batch, columns }, (cells) => {
      if (!ArrayBuffer.isView(cells)) return { objects: outbox.pack(cells) };
      return isShared(cells) ? { shared: toWire(cells) } : { copied: cells };
    });
    return {
      length: batch.length,
      isClaimable,
      async call({ claims, ...morsel }) {
        const handles = claims && { cursor: claims.cursor.toHandle(), stopAt: claims.stopAt.toHandle() };
        const transfer: ArrayBuffer[] = [];
        // A view would take its whole buffer along, and the source's own must not be detached.
        const own = mapArrays(wire, (array) => {
          if (!('copied' in array)) return array;
          const copied = copyOf(array.copied);
          transfer.push(copied.buffer as ArrayBuffer);
          return { copied };
        });
        const request = { ...morsel, batch: own, claims: handles };
        try {
          return unpackReply(await session.call(request, transfer, dictionaries), outbox, dictionaries);
        } catch (error) {
          if (strict) throw error;
          excuseFailedStart(error);
          return handBack({ ...morsel, claims }, batch.length);
        }
      },
    };
  }
}

export function poolBackend(use: PoolUse): Backend {
  return {
    width: use.scheduler.size,
    sharesMemory: canShareMemory,
    isPool: true,
    connect: (spec) => new PoolConnection(spec, use),
  };
}
