import { type Batch, plainValues } from '../../core/batch.ts';
import type { KindName } from '../../core/kind.ts';
import type { JobConnection, LoadedBatch, ResidentResult } from './connection.ts';
import { type Staged, stageNumbers } from './staging.ts';

/** A plain array of which only the elements from `start` on are meant. Slicing would copy them. */
export interface ListWindow extends Batch {
  readonly start?: number;
}

export const listWindow = (values: unknown[], start: number, end: number): ListWindow => ({
  length: end,
  columns: [{ values }],
  start,
});

/** Lets a connection on this machine take plain arrays of numbers, which it packs a load at a time in reused memory. */
export class ListConnection implements JobConnection {
  readonly #staged = new Set<Staged>();

  constructor(
    readonly inner: JobConnection,
    readonly kind: KindName,
  ) {}

  get keeper(): JobConnection['keeper'] {
    return this.inner.keeper;
  }

  load(batch: Batch, start: number, suggested: number): LoadedBatch | number {
    const values = plainValues(batch);
    if (!Array.isArray(values)) return this.inner.load(batch, start, suggested);
    const staged = stageNumbers(this.kind, values, start, batch.length);
    this.#staged.add(staged);
    // The plain loop is left to report a misfit, since a short-circuit may come before it.
    const load = staged.batch.length > 0 ? this.inner.load(staged.batch, 0, suggested) : 1;
    if (typeof load !== 'number') return { ...load, release: () => this.#release(staged) };
    this.#release(staged);
    return load;
  }

  async takeResidents(): Promise<ResidentResult[]> {
    return (await this.inner.takeResidents?.()) ?? [];
  }

  async close(): Promise<void> {
    await this.inner.close();
    for (const staged of this.#staged) this.#release(staged);
  }

  #release(staged: Staged): void {
    if (this.#staged.delete(staged)) staged.release();
  }
}
