import { type Batch, fetched, isFar, NO_ELEMENTS } from '../../core/batch.ts';
import { type Fiber, type Flow, GO, PAUSE, type Pace, STOP, type Steps } from '../../core/fiber.ts';
import type { Producer, Reader } from '../../core/reader.ts';

/** What the loops here need of a `Chain`. */
export interface Walkable {
  readonly fiber: Fiber;
  /** Where the last `run` stopped. */
  readonly position: number;
  run(batch: Batch, start: number, end: number): Flow;
  runMade(producer: Producer, count: number): Flow;
}

/** A reader, and how far the batch that it last gave has been used. */
export class Cursor {
  readonly reader: Reader;
  batch: Batch = NO_ELEMENTS;
  position = 0;

  constructor(reader: Reader) {
    this.reader = reader;
  }

  /** Makes `batch` the next elements to be read. */
  hold(batch: Batch): void {
    this.batch = batch;
    this.position = 0;
  }
}

/**
 * The plain loop: sends the source through the chain one element at a time, and reads nothing ahead.
 * Gives true when the source or the chain is done, and false if `shouldLeave` said so at a checkpoint.
 */
export function* walk(cursor: Cursor, chain: Walkable, pace: Pace, shouldLeave?: () => boolean): Steps<boolean> {
  pace.restart?.();
  for (;;) {
    const { batch, position } = cursor;
    const { producer } = cursor.reader;
    let flow: Flow;
    let sent: number;
    if (position < batch.length) {
      flow = chain.run(batch, position, Math.min(batch.length, position + pace.allowance));
      cursor.position = chain.position;
      sent = chain.position - position;
    } else if (producer?.isOpen) {
      flow = chain.runMade(producer, pace.allowance);
      sent = chain.position;
    } else {
      let next = cursor.reader.read(1);
      if (next instanceof Promise) next = (yield next) as Batch | undefined;
      if (!next) return true;
      cursor.hold(isFar(next) ? ((yield fetched(next)) as Batch) : next);
      continue;
    }
    if (flow & PAUSE) flow = yield* chain.fiber.resume(flow);
    if (flow & STOP) return true;
    if (pace.spend(sent)) {
      if (shouldLeave?.()) return false;
      yield;
      pace.restart?.();
    }
  }
}

/** Sends the elements of `batch` from `start` up to `end` through the chain. The result is GO or STOP. */
export function* walkBatch(batch: Batch, start: number, end: number, chain: Walkable, pace: Pace): Steps<Flow> {
  if (isFar(batch)) return yield* walkBatch((yield fetched(batch)) as Batch, start, end, chain, pace);
  for (let position = start; position < end; ) {
    let flow = chain.run(batch, position, Math.min(end, position + pace.allowance));
    const sent = chain.position - position;
    position += sent;
    if (flow & PAUSE) flow = yield* chain.fiber.resume(flow);
    if (flow & STOP) return STOP;
    if (pace.spend(sent)) yield;
  }
  return GO;
}
