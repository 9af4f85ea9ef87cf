import { sliceBatch } from '../core/batch.ts';
import { GO } from '../core/fiber.ts';
import { countingDown } from './limit.ts';
import type { Feed, Operator } from './operator.ts';

export const skip: Operator = {
  gate({ count }) {
    const state = { remaining: count as number };
    async function* cut(feed: Feed): Feed {
      for await (const batch of feed) {
        const skipped = Math.min(batch.length, state.remaining);
        state.remaining -= skipped;
        if (skipped < batch.length) yield sliceBatch(batch, skipped);
      }
    }
    return {
      isClosed: false,
      sink: (down) => (x) => {
        if (state.remaining === 0) return down(x);
        state.remaining--;
        return GO;
      },
      fragment: () => ({
        code: '{ const $isPast = $remaining === 0; $remaining -= $isPast ? 0 : 1; if ($isPast) { $rest; } }',
        ...countingDown(state),
      }),
      fanOut: (upstream) => cut(upstream.emit()),
    };
  },
};
