import type { AnyFunction } from '@fanfold/lambdas/startup';
import { STOP } from '../core/fiber.ts';
import { testing } from '../core/fragment.ts';
import { holds } from '../core/results.ts';
import type { Operator } from './operator.ts';

export const takeWhile: Operator = {
  mayStop: true,
  gate(stage) {
    const test = stage.fn as AnyFunction;
    let isClosed = false;
    const close = (): void => {
      isClosed = true;
    };
    return {
      get isClosed() {
        return isClosed;
      },
      sink: (down) => (x) => (holds(test(x), stage.op) ? down(x) : STOP),
      fragment: () => ({
        code: testing('$test($x)', stage.op, '{ $rest; } else $flow = $STOP;'),
        constants: { test },
      }),
      // Each partition stops at its own first failure, and the earliest of those ends the feed.
      fanOut: (upstream) => upstream.through(stage).emit({ onStop: close }),
    };
  },
  kernel: ({ fn }) => ({ type: 'require', fn: fn as AnyFunction }),
};
