// The client's side of a table that a cluster's nodes scan. It lists the partitions and checks that they join up, as a
// local scan does, but their bytes and their values stay on the nodes.
import type { FarBatch, FarScan } from '@fanfold/streams/internal';
import { type TaskProgram, uniqueId } from '@fanfold/workers/internal';
import type { DataFile, OpenFile } from '../scan/data-file.ts';
import type { Decoded, Outcome } from '../scan/decoder.ts';
import { damaged } from '../scan/faults.ts';
import type { Request, ScanContext } from '../scan/format.ts';
import { isWrapped, type TextBytes, type Wrapping } from '../text/text-bytes.ts';
import { RANGES_AHEAD } from './unwrapping.ts';

/** A partition of this size takes a node ten times as long as its two jobs take Redis. */
export const NODE_RANGE_BYTES = 2 ** 22;
/** Gzipped text this short is probably one range, so none is asked for ahead. */
const SHORT_WRAPPED_BYTES = NODE_RANGE_BYTES / 8;

interface Plan<Partition, Result> {
  readonly file: DataFile;
  readonly program: TaskProgram<never, Partition, Outcome<Result>>;
  readonly setup: unknown;
  readonly requests: readonly Request[];
}

/** Stands for text that only the nodes unwrap. Where it ends, the client learns from their results. */
export function textOnNodes(handle: OpenFile): TextBytes {
  return {
    range: async (start, end) => ({ start, length: end - start, isLast: false }),
    recycle() {},
    advance: () => 0,
    close: async () => handle.close(),
  };
}

/** Takes the place of a `PartitionScan`. */
export class NodeScan<Partition, Result extends Decoded> {
  readonly depth: number;
  readonly isOnWorkers = true;
  /** Set where the text can only be made in order, and so on one node. */
  readonly #unwrapping: { readonly pass: string; readonly wrapping: Wrapping } | undefined;

  constructor(
    private readonly plan: Plan<Partition, Result>,
    private readonly nodes: FarScan,
    private readonly context: ScanContext,
    wrapping?: Wrapping,
  ) {
    this.#unwrapping = wrapping && isWrapped(wrapping) ? { pass: uniqueId(), wrapping } : undefined;
    if (this.#unwrapping) this.depth = plan.file.size > SHORT_WRAPPED_BYTES ? RANGES_AHEAD : 1;
    else this.depth = 2 * nodes.workers + 2;
  }

  async read(partition: Partition): Promise<Result & { readonly far?: FarBatch | undefined }> {
    const { buildOf, fileDecoder } = await import('./file-decoder.ts');
    const { file, program, setup, requests } = this.plan;
    const { fields, constants = [], scheduler } = this.context;
    const task = {
      file: { path: file.path, label: file.label, version: file.version },
      format: program.name,
      build: buildOf(program),
      setup: { ...(setup as object), requests, fields, constants },
      partition,
      unwrapping: this.#unwrapping,
    };
    const fetch = () => fileDecoder.read(task, scheduler);
    const { report, far } = await this.nodes.decode({ task, affinity: this.#unwrapping?.pass, fetch });
    const result = report as Outcome<Result>;
    if ('damage' in result) throw damaged(file.label, program.name, result.damage);
    return { ...result, far };
  }

  /** The pass as a whole is closed by whoever opened it. */
  async close(): Promise<void> {}
}
