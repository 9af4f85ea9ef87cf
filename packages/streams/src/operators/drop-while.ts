import type { AnyFunction } from '@fanfold/lambdas/startup';
import { sliceBatch } from '../core/batch.ts';
import { GO } from '../core/fiber.ts';
import { testing } from '../core/fragment.ts';
import { holds } from '../core/results.ts';
import { prefixLength } from '../terminals/prefix-length.ts';
import type { Feed, Operator, Upstream } from './operator.ts';

export const dropWhile: Operator = {
  gate({ op, from, fn }) {
    const test = fn as AnyFunction;
    const state = { isDropping: true };
    async function* drop(upstream: Upstream, feed: Feed): Feed {
      for await (const batch of feed) {
        const dropped = state.isDropping ? await upstream.measure(batch, prefixLength({ op, kind: from, test })) : 0;
        if (dropped === batch.length) continue;
        state.isDropping = false;
        yield sliceBatch(batch, dropped);
      }
    }
    return {
      isClosed: false,
      sink: (down) => (x) => {
        if (state.isDropping && holds(test(x), op)) return GO;
        state.isDropping = false;
        return down(x);
      },
      fragment: () => ({
        code: `if ($state.isDropping) ${testing('$test($x)', op, '$state.isDropping = false;', false)}
          if (!$state.isDropping) { $rest; }`,
        constants: { test, state },
      }),
      fanOut: (upstream) => drop(upstream, upstream.emit()),
    };
  },
  kernel: ({ fn }) => ({ type: 'require', fn: fn as AnyFunction }),
};
