// A file is a list of partitions, each plain data from which any thread can decode the wanted columns. Where a query
// on the same pool will fold them, the decoded batch stays on its worker, and only its length comes back.
import { type Batch, type FarBatch, farBatch } from '@fanfold/streams/internal';
import { inOrder, openTasks, type TaskProgram, type TaskRunner } from '@fanfold/workers/internal';
import { NodeScan } from '../nodes/node-scan.ts';
import type { DataFile } from './data-file.ts';
import { batchFrom, type Decoded, type Outcome, type ScanSetup } from './decoder.ts';
import { damaged, faultError } from './faults.ts';
import type { Block, Format, Request, ScanContext } from './format.ts';

/** With fewer partitions than this for each worker, folding each where it was decoded would leave workers idle. */
const LEAST_HELD_A_WORKER = 2;

export interface ScanPlan<Setup, Partition, Result> {
  readonly file: DataFile;
  /** Its name is the format's, for errors. */
  readonly program: TaskProgram<Setup & ScanSetup, Partition, Outcome<Result>>;
  readonly setup: Setup;
  readonly requests: readonly Request[];
  /** Whether the calling thread would be done before workers had started. */
  readonly isSmall: boolean;
  /** About how many partitions there are. Undefined if a partition cannot be read a second time. */
  readonly count: number | undefined;
}

/** One pass of a decoder over an open file. */
export class PartitionScan<Setup, Partition, Result extends Decoded> {
  /** How many partitions to keep started, which bounds the memory of a scan. */
  readonly depth: number;
  readonly #plan: ScanPlan<Setup, Partition, Result>;
  readonly #context: ScanContext;
  readonly #runner: TaskRunner<Partition, Outcome<Result>>;
  /** The engine may ask for many morsels of one partition in turn. */
  #fetched: { readonly partition: Partition; readonly batch: Promise<Batch> } | undefined;

  constructor(plan: ScanPlan<Setup, Partition, Result>, descriptor: number, context: ScanContext) {
    const { program, setup, requests, isSmall } = plan;
    const { fields, constants = [], signal, isForced, isOneOfMany } = context;
    const scheduler = isSmall && !isForced && !isOneOfMany ? undefined : context.scheduler;
    this.#plan = plan;
    this.#context = context;
    this.#runner = openTasks(
      program,
      { ...setup, descriptor, requests, fields, constants, isOnWorker: Boolean(scheduler) },
      { scheduler, signal },
    );
    this.depth = this.isOnWorkers ? this.#runner.workers + 2 : 1;
  }

  get isOnWorkers(): boolean {
    return this.#runner.workers > 0;
  }

  async read(partition: Partition, transfer?: ArrayBuffer[]): Promise<Result & { readonly far?: FarBatch }> {
    const { file, program, count } = this.#plan;
    const least = this.#context.isOneOfMany ? 0 : LEAST_HELD_A_WORKER * Math.max(1, this.#runner.workers);
    const keeper = count !== undefined && count >= least && this.#context.keeper?.();
    const [result, held] = keeper
      ? await this.#runner.callAndHold(partition)
      : [await this.#runner.call(partition, transfer)];
    if ('damage' in result || !result.held || !held || !keeper) {
      held?.release();
      if ('damage' in result) throw damaged(file.label, program.name, result.damage);
      return result;
    }
    keeper(held);
    const fetch = (): Promise<Batch> => {
      if (this.#fetched?.partition !== partition) this.#fetched = { partition, batch: this.#readAgain(partition) };
      return this.#fetched.batch;
    };
    return { ...result, far: farBatch({ shape: result.held.shape, held, fetch }, result.held.length) };
  }

  /** Resolves once no task runs, and so once the file may be closed. */
  close(): Promise<void> {
    return this.#runner.close();
  }

  /** It needs nothing of the worker that held the partition, and works after this scan has closed. */
  async #readAgain(partition: Partition): Promise<Batch> {
    const { scheduler, fields, constants = [] } = this.#context;
    const handle = this.#plan.file.open();
    const scan = new PartitionScan(this.#plan, handle.fd, { scheduler, fields, constants });
    try {
      return batchFrom(await scan.read(partition), fields);
    } finally {
      await scan.close();
      handle.close();
    }
  }
}

/** Scans a format whose partitions start at known rows. `progress` is the share of the file up to a partition's end. */
export async function* scanPartitions<Setup, Partition extends { readonly progress: number }>(
  format: Format,
  plan: ScanPlan<Setup, Partition, Decoded>,
  context: ScanContext,
  list: (descriptor: number, isOnWorkers: boolean) => Iterable<Partition>,
): AsyncGenerator<Block, void> {
  const handle = plan.file.open();
  const scan = context.nodes ? new NodeScan(plan, context.nodes, context) : new PartitionScan(plan, handle.fd, context);
  try {
    let rowsBefore = 0;
    const results = inOrder(list(handle.fd, scan.isOnWorkers), scan.depth, (partition) => scan.read(partition));
    for await (const [{ progress }, { rows, columns, far, fault }] of results) {
      yield { rows, columns, far, progress };
      if (fault) throw faultError(format, fault, 'row', rowsBefore + 1);
      rowsBefore += rows;
    }
  } finally {
    await scan.close();
    handle.close();
  }
}
