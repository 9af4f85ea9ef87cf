// Runs the streams that `flatMap`'s lambda gives, as plain loops on the same thread.

import { ElementBuffer } from '../../containers/element-buffer.ts';
import { type Batch, batchOf, type Cells, isRange, type RangeBatch, rangeAt, sliceBatch } from '../../core/batch.ts';
import { runHandlers } from '../../core/closing.ts';
import type { GroupingSpec } from '../../core/collector-spec.ts';
import {
  type ChainEnd,
  closing,
  endAt,
  type Fiber,
  type Flow,
  GO,
  PAUSE,
  type Sink,
  STOP,
  type Steps,
} from '../../core/fiber.ts';
import type { Fragment } from '../../core/fragment.ts';
import { type KindName, kinds } from '../../core/kind.ts';
import type { Source, Stage, StageChain } from '../../core/pipeline.ts';
import { operatorOf } from '../../operators/index.ts';
import type { RunInner } from '../../operators/operator.ts';
import { sortOrderOf } from '../../order/sort-order.ts';
import { livePart } from '../../plan/phases.ts';
import { assertEnds } from '../../plan/size.ts';
import { openSource } from '../../sources/open.ts';
import { grouping } from '../../terminals/aggregate.ts';
import { endOf } from '../../terminals/terminal.ts';
import { Cursor, type Walkable, walk } from './walk.ts';

/** From this many elements on, an inner stream repays a chain and a fused loop of its own. */
const MOST_DIRECT = 256;

/** Makes a `Chain`. It is passed in, because a chain's `flatMap` stages run their inner streams here. */
type NewChain = (kind: KindName, stages: readonly Stage[], end: ChainEnd, fiber: Fiber) => Walkable & ChainEnd;

/** The output of the last stage of `inner`, which is `sorted`. */
function* sortedSource({ source, stages }: StageChain, fiber: Fiber, newChain: NewChain): Steps<Source> {
  const sorting = stages[stages.length - 1];
  const { op, to: kind } = sorting;
  const order = sortOrderOf(sorting, kind);
  const input = { source, stages: stages.slice(0, -1) };
  assertEnds(op, input);
  const buffer = new ElementBuffer(op, kind);
  const keep: Sink = (x) => {
    buffer.push(order.entryOf(x));
    return GO;
  };
  yield* send(input, endAt(keep, op), fiber, newChain);
  const entries = buffer.take();
  yield* order.sort(entries);
  return { kind, type: 'array', values: order.elementsOf(entries) };
}

/** The output of the last stage of `inner`, which is `groupBy`. */
function* groupedSource({ source, stages }: StageChain, fiber: Fiber, newChain: NewChain): Steps<Source> {
  const { op, from, to, grouping: spec } = stages[stages.length - 1];
  const input = { source, stages: stages.slice(0, -1) };
  assertEnds(op, input);
  const terminal = grouping(op, from, spec as GroupingSpec);
  const accumulator = terminal.start(fiber);
  yield* send(input, endOf(terminal, accumulator), fiber, newChain);
  yield* accumulator.conclude?.() ?? [];
  return { kind: to, type: 'batches', batches: accumulator.finish() };
}

function* send(inner: StageChain, end: ChainEnd, fiber: Fiber, newChain: NewChain): Steps<Flow> {
  let { source, stages } = livePart(inner);
  const afterBreaker = stages.findLastIndex((stage) => operatorOf(stage).isBreaker) + 1;
  if (afterBreaker > 0) {
    const outputOf = stages[afterBreaker - 1].grouping ? groupedSource : sortedSource;
    source = yield* outputOf({ source, stages: stages.slice(0, afterBreaker) }, fiber, newChain);
    stages = stages.slice(afterBreaker);
  }
  // The inner stream's own limit() stops only that stream, so the sink's answers are noted apart.
  let outer = GO;
  function* noteResumed(flow: Flow): Steps<Flow> {
    outer = yield* fiber.resume(flow);
    return outer;
  }
  const note = (flow: Flow): Flow => {
    if (flow & PAUSE) return fiber.begin(noteResumed(flow));
    outer = flow;
    return flow;
  };
  const noting: Fragment = { code: '$rest; if ($flow !== 0) $flow = $note($flow);', constants: { note } };
  const noted: ChainEnd = { accept: (y) => note(end.accept(y)), fragments: () => [noting, ...end.fragments()] };
  const chain = newChain(source.kind, stages, noted, fiber);
  if (source.type === 'concat') {
    for (const part of source.parts) if (yield* send(part, chain, fiber, newChain)) break;
  } else {
    const reader = openSource(source, { options: {}, isParallel: false });
    yield* closing(walk(new Cursor(reader), chain, fiber), () => reader.close());
  }
  return outer & STOP;
}

/** The source's elements, where they are one array or one range. */
function directElements(source: Source): Cells | RangeBatch | undefined {
  if (source.type === 'array') return source.values;
  return source.type === 'batches' && source.batches.length === 1 && isRange(source.batches[0])
    ? source.batches[0]
    : undefined;
}

/** The one sink of some stages, if none of them has state or expands. */
function linked(stages: readonly Stage[], accept: Sink): Sink | undefined {
  let sink: Sink | undefined = accept;
  for (let at = stages.length - 1; at >= 0 && sink; at--) sink = operatorOf(stages[at]).sink?.(stages[at], sink);
  return sink;
}

export function innerRunner(newChain: NewChain): RunInner {
  function* sendRest(rest: StageChain, end: ChainEnd, fiber: Fiber): Steps<Flow> {
    return (yield* fiber.resume(PAUSE)) || (yield* send(rest, end, fiber, newChain));
  }
  return (pipeline, end, fiber) => {
    const { source, stages, closeHandlers } = pipeline;
    fiber.hasInnerStreams = true;
    const elements = closeHandlers.length === 0 ? directElements(source) : undefined;
    const sink = elements && elements.length < MOST_DIRECT ? linked(stages, end.accept) : undefined;
    if (!elements || !sink) {
      const sending = send(pipeline, end, fiber, newChain);
      return fiber.begin(closeHandlers.length > 0 ? closing(sending, () => runHandlers(closeHandlers)) : sending);
    }
    // Most inner streams are short arrays or ranges, which need no generator unless something pauses.
    const { kind } = source;
    const values = source.type === 'array' ? source.values : undefined;
    const admit = values && kind !== 'object' ? kinds[kind].admit : undefined;
    for (let at = 0; at < elements.length; at++) {
      const value = values ? values[at] : rangeAt(elements as RangeBatch, at);
      const flow = sink(admit ? admit(value, 'from') : value);
      if (flow === GO) continue;
      if (flow !== PAUSE) return flow;
      const batches: Batch[] = [sliceBatch(values ? batchOf(values) : (elements as RangeBatch), at + 1)];
      return fiber.begin(sendRest({ source: { kind, type: 'batches', batches }, stages }, end, fiber));
    }
    fiber.allowance -= elements.length;
    return fiber.allowance > 0 ? GO : fiber.checkpoint();
  };
}
