import type { AnyFunction } from '@fanfold/lambdas/startup';
import { describeValue } from '@fanfold/workers/internal';
import { type ChainEnd, endAt, type Flow, GO, PAUSE, STOP, type Steps } from '../core/fiber.ts';
import { admitting } from '../core/fragment.ts';
import { kinds } from '../core/kind.ts';
import { type Pipeline, pipelineIn, pipelineOf } from '../core/pipeline.ts';
import { settled } from '../core/results.ts';
import { sourceOver } from '../sources/from.ts';
import type { Operator } from './operator.ts';

/** Code that tells whether `name` is an array of any class. */
export const beingList = (name: string): string => `(Array.isArray(${name}) || ArrayBuffer.isView(${name}))`;

const CHECKPOINT = 'if ($fiber.allowance <= 0 && $flow === 0) $flow = $fiber.checkpoint();';

function innerOf(op: string, inner: unknown): Pipeline | undefined {
  if (settled(inner, op) === null || inner === undefined) return undefined;
  const pipeline = pipelineIn(inner);
  if (pipeline) return pipeline;
  // Read as objects, so that a value that does not fit is blamed on this stage.
  const source = sourceOver('object', inner);
  if (source) return pipelineOf(source);
  throw new TypeError(`${op} gave ${describeValue(inner)}. Return a stream, an iterable such as [x], or null.`);
}

export const flatMap: Operator = {
  expands({ op, to, fn, nest }, down, fiber, runInner) {
    const mapper = fn as AnyFunction;
    const { admit } = kinds[to];
    const check = to === 'object' ? '' : admitting(to, op);
    const end: ChainEnd = {
      accept: to === 'object' ? down.accept : (y) => down.accept(admit(y, op)),
      fragments: () => [{ code: `${check} $rest;` }, ...down.fragments()],
    };
    const send = (inner: unknown, into = end): Flow => {
      const pipeline = innerOf(op, inner);
      return pipeline ? runInner(pipeline, into, fiber) : GO;
    };
    /** Finishes what gave `flow`, and then sends what comes after the first `sent` elements of an inner stream. */
    function* sendRest(flow: Flow, inner: () => unknown, sent: number): Steps<Flow> {
      if (flow !== GO && (yield* fiber.resume(flow))) return STOP;
      let skipped = 0;
      const last = send(inner(), sent === 0 ? end : endAt((y) => (skipped++ < sent ? GO : end.accept(y)), op));
      return last === GO || last === STOP ? last : yield* fiber.resume(last);
    }
    const mayResume = (): boolean => nest?.isDeep || down.fragments().some(({ code }) => code.includes('$flow'));
    return {
      accept: (x) => send(mapper(x)),
      fragment: () =>
        nest
          ? {
              // The lambda is pure, so whatever its nested loops cannot finish starts again from its own stream.
              code: `{ const $outer = $x; let $sent = 0, $isCut = false;
                ${nest.code.replace('$emit;', () => `${check} ${mayResume() ? '$sent++;' : ''} $rest; if ($flow !== 0) break $label;`)}
                if ($isCut || $flow === $PAUSE) { $save; $flow = $again($flow, $outer, $sent); $load; }
                else ${CHECKPOINT} }`,
              repeats: true,
              constants: {
                ...Object.fromEntries(nest.captured.map((value, at) => [`captured${at}x`, value])),
                again: (flow: Flow, x: unknown, sent: number) => fiber.begin(sendRest(flow, () => mapper(x), sent)),
              },
            }
          : {
              code: `{ const $inner = $mapper($x);
                if (${beingList('$inner')} && $inner.length <= $fiber.period) {
                  let $at = 0;
                  while ($at < $inner.length && $flow === 0) { let $x = $inner[$at++]; ${check} $rest; }
                  $fiber.allowance -= $at;
                  if ($flow === $PAUSE) $flow = $again($inner, $at); else ${CHECKPOINT}
                } else if ($inner !== null && $inner !== undefined) { $save; $flow = $send($inner); $load; } }`,
              repeats: true,
              constants: {
                mapper,
                send,
                again: (inner: unknown, sent: number) => fiber.begin(sendRest(PAUSE, () => inner, sent)),
              },
            },
    };
  },
};
