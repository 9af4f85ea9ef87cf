// Running a worker's morsel again on the calling thread.

import { ElementBuffer } from '../../containers/element-buffer.ts';
import { type Batch, batchOf } from '../../core/batch.ts';
import { drive, endAt, Fiber, type Flow, GO, STOP } from '../../core/fiber.ts';
import type { Segment } from '../../plan/tiers.ts';
import { endOf } from '../../terminals/terminal.ts';
import { Chain } from '../caller/chain.ts';
import { walkBatch } from '../caller/walk.ts';
import type { Delivery } from './batch-progress.ts';
import type { FanOut } from './fan-out.ts';

const ABANDON = Symbol('abandon');

/** Gives the segment's output as it is made, since one element's may be endless. The result is GO or STOP. */
export async function* emitHere(
  segment: Segment,
  batch: Batch,
  fanOut: FanOut,
): AsyncGenerator<Batch, Flow, undefined> {
  const { op, kind } = segment.terminal.args;
  const buffer = new ElementBuffer(op, kind);
  const accept = (x: unknown): Flow => {
    buffer.push(x);
    return GO;
  };
  const fiber = new Fiber();
  const chain = new Chain(segment.kind, segment.stages, endAt(accept, 'redo'), fiber);
  const steps = walkBatch(batch, 0, batch.length, chain, fiber);
  let advance = () => steps.next();
  try {
    while (!fanOut.isClosed) {
      const step = advance();
      if (buffer.length > 0) yield batchOf(buffer.take());
      if (step.done) return step.value;
      advance = await Promise.resolve(step.value ?? fanOut.run.breathe()).then(
        (outcome) => () => steps.next(outcome),
        (error) => () => steps.throw(error),
      );
    }
    return STOP;
  } catch (error) {
    if (buffer.length > 0) yield batchOf(buffer.take());
    throw error;
  } finally {
    try {
      // Closes the inner streams that are open.
      steps.throw(ABANDON);
    } catch {}
  }
}

/** A copy of an error lacks private fields and the caller's stack, so a pure segment is made to throw it here. */
export async function errorOf(result: Delivery, { kind, stages, terminal }: Segment, fanOut: FanOut): Promise<unknown> {
  const { error: copy, suspects } = result;
  if (!fanOut.settings.isPure || !suspects) return copy;
  const batch = result.elements(suspects);
  try {
    const fiber = new Fiber();
    const chain = new Chain(kind, stages, endOf(terminal, terminal.start(fiber)), fiber);
    await drive(walkBatch(batch, 0, batch.length, chain, fiber), (yielded) => {
      if (fanOut.isClosed) throw copy;
      return yielded ?? fanOut.run.breathe();
    });
  } catch (error) {
    // An accumulator that starts afresh may fail in another way.
    const isOther = error instanceof Error && copy instanceof Error && error.message !== copy.message;
    if (!isOther) return error;
  }
  return copy;
}
