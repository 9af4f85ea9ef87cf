import { sliceBatch } from '../core/batch.ts';
import { STOP } from '../core/fiber.ts';
import type { Fragment } from '../core/fragment.ts';
import type { Feed, Operator } from './operator.ts';

/** Gives a fragment the local `$remaining`. */
export const countingDown = (state: { remaining: number }): Omit<Fragment, 'code'> => ({
  constants: { state },
  locals: { remaining: '+$state.remaining' },
  save: '$state.remaining = $remaining;',
});

export const limit: Operator = {
  mayStop: true,
  gate({ count }) {
    const state = { remaining: count as number };
    async function* cut(feed: Feed): Feed {
      for await (const batch of feed) {
        const taken = Math.min(batch.length, state.remaining);
        state.remaining -= taken;
        yield sliceBatch(batch, 0, taken);
        if (state.remaining === 0) return;
      }
    }
    return {
      get isClosed() {
        return state.remaining === 0;
      },
      sink: (down) => (x) => (--state.remaining === 0 ? down(x) | STOP : down(x)),
      fragment: () => ({
        code: '{ const $isLast = --$remaining === 0; $rest; $flow |= $isLast ? $STOP : 0; }',
        ...countingDown(state),
      }),
      fanOut: (upstream) => cut(upstream.emit({ wanted: state.remaining })),
    };
  },
};
