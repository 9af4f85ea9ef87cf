import type { PartitionDecoder, ScanOutcome } from '@fanfold/streams/internal';
import type { Held, Scheduler } from '@fanfold/workers/internal';
import type { ScanTask } from '../messages/messages.ts';
import type { QuerySession } from './sessions.ts';

/** More than a client has decoded and not yet folded. The rest were guessed wrongly, or were not needed. */
const MOST_A_WORKER = 12;

interface Entry {
  readonly held: Held;
  /** How many of its elements have yet to be folded here. */
  left: number;
  /** The calls that are using it. */
  users: number;
  isDropped: boolean;
  unwatch(): void;
}

/** Partitions of files that this node has decoded. Each stays on its worker until it has been folded there. */
export class ScannedPartitions {
  /** Oldest first. */
  readonly #entries = new Map<string, Entry>();

  constructor(
    private readonly decoder: PartitionDecoder,
    private readonly scheduler: Scheduler,
  ) {}

  /** The elements are kept no longer than `session` lasts. */
  async decode({ id, task }: ScanTask, session: QuerySession): Promise<ScanOutcome> {
    const { held, report, extent } = await this.decoder.hold(task, this.scheduler);
    session.tally.decoded++;
    this.#drop(id);
    if (!extent || session.isEnded) {
      held.release();
      return { report, extent };
    }
    const drop = (): void => this.#drop(id);
    session.endings.add(drop);
    this.#entries.set(id, {
      held,
      left: extent.length,
      users: 0,
      isDropped: false,
      unwatch: () => session.endings.delete(drop),
    });
    if (this.#entries.size > MOST_A_WORKER * this.scheduler.size)
      this.#drop(this.#entries.keys().next().value as string);
    return { report, extent };
  }

  /**
   * Has `fold` run beside the partition, which is decoded again if it is not here. `fold` gives undefined where the
   * worker is gone or busy, and otherwise its result and how many elements it got through.
   */
  async use<Result>(
    scan: ScanTask & { readonly length: number },
    session: QuerySession,
    fold: (held: Held) => Promise<[Result, done: number] | undefined>,
  ): Promise<Result> {
    while (!session.isEnded) {
      const entry = this.#entries.get(scan.id);
      if (!entry) {
        const { extent } = await this.decode(scan, session);
        if (extent?.length !== scan.length)
          throw new Error('A file gave other rows when it was read again. Was it changed?');
        continue;
      }
      entry.users++;
      try {
        const folded = await fold(entry.held);
        entry.left -= folded?.[1] ?? entry.left;
        if (folded) return folded[0];
      } finally {
        entry.users--;
        if (entry.left <= 0 && this.#entries.get(scan.id) === entry) this.#drop(scan.id);
        if (entry.isDropped && entry.users === 0) entry.held.release();
      }
    }
    throw new Error('The query has ended');
  }

  #drop(id: string): void {
    const entry = this.#entries.get(id);
    if (!entry) return;
    this.#entries.delete(id);
    entry.unwatch();
    entry.isDropped = true;
    if (entry.users === 0) entry.held.release();
  }
}
