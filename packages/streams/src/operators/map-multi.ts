import type { AnyFunction } from '@fanfold/lambdas/startup';
import { type Fiber, type Flow, GO, PAUSE, type Sink, STOP, type Steps } from '../core/fiber.ts';
import { admitting } from '../core/fragment.ts';
import { kinds } from '../core/kind.ts';
import { settled } from '../core/results.ts';
import type { Operator } from './operator.ts';

/** Sends on what the lambda pushed, and then what it threw, while the stages after it were paused. */
function* sendHeld(held: unknown[], failure: unknown[], sink: Sink, fiber: Fiber): Steps<Flow> {
  if (yield* fiber.resume(PAUSE)) return STOP;
  for (const y of held) {
    const next = sink(y);
    if (next & PAUSE ? yield* fiber.resume(next) : next) return STOP;
  }
  if (failure.length > 0) throw failure[0];
  return GO;
}

export const mapMulti: Operator = {
  extraRoles: ['callback'],
  expands({ op, to, fn }, down, fiber) {
    const mapper = fn as AnyFunction;
    const { admit } = kinds[to];
    const sink: Sink = (y) => down.accept(admit(y, op));
    const goOn = (held: unknown[] = [], failure: unknown[] = []): Flow =>
      fiber.begin(sendHeld(held, failure, sink, fiber));
    return {
      accept(x) {
        let flow = GO;
        const held: unknown[] = [];
        const failure: unknown[] = [];
        const push = (y: unknown): void => {
          // The lambda may change an object as soon as this returns.
          if (flow === GO) flow = typeof y === 'object' ? fiber.hurry(sink(y)) : sink(y);
          else if (flow === PAUSE) held.push(y);
        };
        try {
          settled(mapper(x, push), op);
        } catch (error) {
          if (flow === GO) throw error;
          failure.push(error);
        }
        return flow === PAUSE ? goOn(held, failure) : flow;
      },
      fragment: () => ({
        code: `{ let $outcome = 0, $held, $failure;
          const $push = ($x) => {
            if ($outcome === $PAUSE) ($held ??= []).push($x);
            if ($outcome !== 0) return;
            const $isObject = typeof $x === 'object';
            let $flow = 0;
            ${admitting(to, op)} $apart;
            if ($flow !== 0) $outcome = $isObject ? $fiber.hurry($flow) : $flow;
          };
          $save;
          try { const $result = $mapper($x, $push); ${admitting('object', op, '$result')} }
          catch ($error) { if ($outcome === 0) throw $error; $failure = [$error]; }
          $load;
          $flow = $outcome === $PAUSE ? $goOn($held, $failure) : $outcome; }`,
        repeats: true,
        constants: { mapper, goOn },
      }),
    };
  },
};
