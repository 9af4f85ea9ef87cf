import type { Outbox } from '@fanfold/lambdas/internal';
import {
  type Batch,
  type Cells,
  clusterCallMs,
  clusterPortion,
  compacted,
  isFar,
  isRange,
  type JobConnection,
  type JobSpec,
  type LoadedBatch,
  type Morsel,
  mapArrays,
  packSetup,
  planKernel,
  type Reply,
  sliceBatch,
  strictError,
  travellingRun,
  unpackReply,
  type WireArray,
  WORTH_MOVING_MS,
} from '@fanfold/streams/internal';
import { copyOf } from '@fanfold/workers/internal';
import type { ClusterOwner } from '../atomics/cluster-owner.ts';
import type { StoredPart } from '../datasets/datasets.ts';
import type { Needs } from '../environment/environment.ts';
import type { Elements, Result } from '../messages/messages.ts';
import { attached, detached, withParcels } from '../messages/parcels.ts';
import type { Connection } from '../redis/connection.ts';
import type { Dispatcher, Route } from './dispatcher.ts';
import { misfitReason } from './fitness.ts';
import { Query } from './query.ts';
import type { ScannedPart } from './scan-on-nodes.ts';

/** The most numbers of the client's own that one job carries. */
const MOST_COPIED = 2 ** 18;

interface Line {
  readonly query: Query;
  readonly outbox: Outbox;
}

export interface ClusterUse {
  readonly connection: Connection;
  readonly dispatcher: Dispatcher;
  readonly owner: ClusterOwner;
  /** Objects that a lambda changes, which no copy may hold. */
  readonly written: ReadonlySet<object>;
  readonly needs: Needs;
  readonly strict: boolean;
}

function elementsOf(batch: Batch, outbox: Outbox): Elements {
  if (isFar(batch)) {
    const part = batch.part as StoredPart | ScannedPart;
    return { ...('scan' in part ? { scan: part.scan } : { partition: part.partition }), offset: batch.offset };
  }
  const pack = (cells: Cells): WireArray =>
    ArrayBuffer.isView(cells) ? { copied: copyOf(cells) } : { objects: detached(outbox.pack(cells)) };
  return { batch: mapArrays({ ...batch, columns: batch.columns.map(compacted) }, pack) };
}

function replyFrom({ reply }: Result, offset: number, outbox: Outbox): Reply {
  const moved = <Some extends Morsel>(morsel: Some): Some => ({
    ...morsel,
    start: morsel.start + offset,
    end: morsel.end + offset,
  });
  const { results, leftover, elementMs } = unpackReply(withParcels(reply, attached), outbox);
  return {
    results: results.map((result) => ({ ...moved(result), suspects: result.suspects && moved(result.suspects) })),
    leftover: leftover && moved(leftover),
    elementMs,
  };
}

/** One of the engine's jobs on the nodes: a query for each shape of batch, since each shape has its own kernel. */
export class NodeConnection implements JobConnection {
  readonly #spec: JobSpec;
  readonly #use: ClusterUse;
  readonly #callMs: number;
  readonly #lines = new Map<string, Line>();
  #elementMs: number | undefined;

  constructor(spec: JobSpec, use: ClusterUse) {
    this.#callMs = clusterCallMs(use.dispatcher.crew.workersFor(use.needs));
    this.#spec = { ...spec, settings: { ...spec.settings, callMs: this.#callMs, takesEachCall: true } };
    this.#use = use;
    this.#lineFor(spec.shape);
  }

  load(batch: Batch, start: number): LoadedBatch | number {
    const { end = batch.length, travels = true } = travellingRun(batch, start, Infinity, this.#use.written) ?? {};
    return travels ? this.#loadOf(sliceBatch(batch, start, end)) : end - start;
  }

  async close(): Promise<void> {
    const waits = !this.#spec.settings.isPure;
    await Promise.all(Array.from(this.#lines.values(), ({ query }) => this.#use.dispatcher.end(query, waits)));
  }

  #lineFor(shape: string): Line {
    const known = this.#lines.get(shape);
    if (known) return known;
    const { connection, owner } = this.#use;
    const { segment, settings } = this.#spec;
    const outbox = owner.outbox();
    const setup = packSetup(this.#spec, settings.mayCompile ? planKernel(segment, shape).plan : undefined, outbox, 1);
    const message = { setup: { ...setup, parcel: detached(setup.parcel) }, hasAtomics: owner.isStarted };
    const line = { outbox, query: new Query(connection, message) };
    this.#lines.set(shape, line);
    return line;
  }

  /** A stored partition goes whole until its cost is known. A node stops in time anyway, and returns the rest. */
  #portionOf(left: number, isPartition: boolean): number {
    if (isPartition && this.#elementMs === undefined) return left;
    const { dispatcher, needs } = this.#use;
    return clusterPortion(left, dispatcher.crew.workersFor(needs), this.#callMs, this.#elementMs);
  }

  #learn({ reply: { results, elementMs }, ms }: Result): void {
    const elements = results.reduce((total, { start, end }) => total + end - start, 0);
    // A pause inflates the cost of the last stride, and a start or a wait that of the whole.
    if (elements > 0) this.#elementMs = Math.min(elementMs || Infinity, ms / elements);
  }

  /** Costly work goes to whichever node is free, which then reads the partition for itself. */
  #nearFor(part: StoredPart | ScannedPart): Route['near'] {
    const { length } = 'scan' in part ? part.scan : part.partition;
    const mayMove = !('scan' in part && part.isPinned) && length * (this.#elementMs ?? 0) > WORTH_MOVING_MS;
    return mayMove ? undefined : part.near;
  }

  /** The plan counted on nodes like this client, but there is none now. */
  #handBack(morsel: Morsel): Reply {
    const { dispatcher, needs, strict } = this.#use;
    const { stages, terminal } = this.#spec.segment;
    const op = stages.find(({ fn }) => fn)?.op ?? terminal.args.op;
    if (strict) throw strictError({ op, reason: misfitReason(needs, dispatcher.crew.members) });
    return { results: [{ ...morsel, outcome: 'handback' }], leftover: undefined, elementMs: 0 };
  }

  #loadOf(batch: Batch): LoadedBatch {
    const line = this.#lineFor(this.#spec.shapeFor(batch));
    const part = isFar(batch) ? (batch.part as StoredPart | ScannedPart) : undefined;
    const most = part || isRange(batch) ? Infinity : Math.ceil(MOST_COPIED / Math.max(1, batch.columns.length));
    return {
      length: batch.length,
      isClaimable: false,
      portion: (left) => Math.min(most, this.#spec.settings.partitionSize ?? this.#portionOf(left, Boolean(part))),
      call: async ({ start, end, origin }) => {
        const outbox = line.outbox.child();
        const assignment = {
          elements: elementsOf(sliceBatch(batch, start, end), outbox),
          length: end - start,
          origin: origin + start,
        };
        const { dispatcher, needs } = this.#use;
        const result = await dispatcher.call<Result>(line.query, assignment, {
          needs,
          near: part && this.#nearFor(part),
        });
        if (!result) return this.#handBack({ start, end });
        this.#learn(result);
        return replyFrom(result, start, outbox);
      },
    };
  }
}
