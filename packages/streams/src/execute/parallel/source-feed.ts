import { isPlainData } from '@fanfold/lambdas/startup';
import { arraysOf, type Batch, hasPrimitiveEncodings, plainValues, sliceBatch } from '../../core/batch.ts';
import type { KindName } from '../../core/kind.ts';
import type { Keeper } from '../../core/reader.ts';
import type { Feed } from '../../operators/operator.ts';
import type { Placement } from '../../plan/placement.ts';
import type { Run } from '../caller/run.ts';
import type { Cursor } from '../caller/walk.ts';
import { MOST_OBJECTS, nextReadLength } from '../sizing.ts';
import { admitted } from './admitted.ts';
import { listWindow } from './list-connection.ts';
import type { Race } from './race.ts';

/** Why the workers cannot be given the next element: it is more than plain data, or its source may yet change it. */
export type Blockage = 'element' | 'source';

interface Consumer {
  readonly keeper: Keeper | undefined;
  readonly takesLists: boolean;
}

/** Reads a source ahead for the workers. What it cannot give them it leaves in the cursor, for the plain loop. */
export class SourceFeed {
  blockage: Blockage | undefined;
  /** The job that takes its batches, where no stateful stage comes first. */
  consumer: Consumer | undefined;
  /** Set where fanning out may lose to the plain loop, which then takes over again. */
  race: Race | undefined;
  /** Whether it has. */
  hasLost = false;
  readonly #cursor: Cursor;
  readonly #kind: KindName;
  readonly #placement: Placement | undefined;
  readonly #run: Run;
  #demand: number;
  #given = 0;
  #wanted = 4;
  #isOver = false;

  /** No more than `demand` elements are read. Without a `placement`, they stay on this thread, and any will do. */
  constructor(cursor: Cursor, kind: KindName, placement: Placement | undefined, run: Run, demand: number) {
    this.#cursor = cursor;
    this.#kind = kind;
    this.#placement = placement;
    this.#run = run;
    this.#demand = demand;
  }

  /** Keeps it from reading any further. */
  end(): void {
    this.#isOver = true;
  }

  async *batches(): Feed {
    const cursor = this.#cursor;
    while (this.#demand > 0 && !this.blockage && (await this.#fill())) {
      const { batch, position } = cursor;
      this.hasLost = this.race?.isLost(this.#given) === true;
      if (this.hasLost) return;
      let end = Math.min(batch.length, position + Math.min(this.#demand, this.race?.lap ?? Infinity));
      if (this.#kind === 'object' && this.#placement) end = this.#travellersEnd(batch, position, end, this.#placement);
      this.#demand -= end - position;
      this.#given += end - position;
      cursor.position = end;
      if (end === position) continue;
      const values = this.#kind === 'object' ? undefined : plainValues(batch);
      if (!Array.isArray(values)) yield sliceBatch(batch, position, end);
      else if (this.consumer?.takesLists) yield listWindow(values, position, end);
      else yield* admitted(this.#kind, end < values.length ? values.slice(0, end) : values, position);
    }
  }

  /** Makes sure that the cursor holds an element, and gives false at the end. */
  async #fill(): Promise<boolean> {
    const cursor = this.#cursor;
    do {
      await this.#run.breathe();
      if (this.#isOver) return false;
      if (cursor.position < cursor.batch.length) return true;
      const startedAt = performance.now();
      const batch = await cursor.reader.read(Math.min(this.#wanted, this.#demand), this.consumer?.keeper);
      if (!batch) return false;
      cursor.hold(batch);
      this.#wanted = nextReadLength(this.#wanted, performance.now() - startedAt);
    } while (cursor.batch.length === 0);
    return true;
  }

  #travellersEnd(batch: Batch, start: number, end: number, { written, isSourceSteady }: Placement): number {
    if (!hasPrimitiveEncodings(batch)) {
      this.blockage = 'element';
      return start;
    }
    const lists = arraysOf(batch).filter(Array.isArray);
    if (lists.length === 0) return end;
    const last = Math.min(end, start + MOST_OBJECTS);
    for (let at = start; at < last; at++) {
      for (let list = 0; list < lists.length; list++) {
        const cell = lists[list][at];
        if (!isPlainData(cell, written)) this.blockage = 'element';
        else if (!isSourceSteady && typeof cell === 'object' && cell !== null) this.blockage = 'source';
        if (this.blockage) return at;
      }
    }
    return last;
  }
}
