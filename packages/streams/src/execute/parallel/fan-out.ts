import { type Batch, shapeOf } from '../../core/batch.ts';
import { Shapes } from '../../core/shapes.ts';
import type { Planned } from '../../plan/coverage.ts';
import type { Segment } from '../../plan/tiers.ts';
import type { Board } from '../../terminals/terminal.ts';
import type { Run } from '../caller/run.ts';
import type { Backend, JobSettings } from './connection.ts';
import { Job } from './job.ts';

/** The jobs of one phase, which end together. */
export class FanOut {
  isClosed = false;
  readonly #jobs: Job[] = [];

  constructor(
    readonly backend: Backend,
    readonly settings: JobSettings,
    readonly run: Run,
    readonly planned?: Planned,
  ) {}

  get jobCount(): number {
    return this.#jobs.length;
  }

  /** The time that threads have spent on elements. */
  get workedMs(): number {
    return this.#jobs.reduce((total, job) => total + job.workedMs, 0);
  }

  /** `isSource` says that the job's input counts as progress. */
  open(segment: Segment, shape: string, isSource: boolean, board?: Board): Job {
    const onDone = isSource ? (elements: number) => this.run.advance(elements) : undefined;
    const planned = this.planned?.terminal === segment.terminal ? this.planned : undefined;
    const shapes = new Shapes();
    const shapeFor = (batch: Batch): string => shapes.covering(shapeOf(batch));
    const spec = { segment, settings: this.settings, shape: shapes.covering(shape), shapeFor, planned, board };
    const job = new Job(this.backend, spec, onDone);
    this.#jobs.push(job);
    if (this.isClosed) void job.close();
    return job;
  }

  /** Gives a promise where calls still running have effects, which must not outlast the query. */
  close(): Promise<unknown> | undefined {
    this.isClosed = true;
    const closings = this.#jobs.splice(0).map((job) => job.close());
    if (this.settings.isPure) return undefined;
    const closing = Promise.all(closings);
    if (this.backend.sharesMemory) this.run.lingering = closing;
    return closing;
  }
}
