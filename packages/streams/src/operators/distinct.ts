import { keepUnseen, seenSetOf } from '../containers/seen-set.ts';
import { batchOf } from '../core/batch.ts';
import { GO } from '../core/fiber.ts';
import type { Values } from '../core/kind.ts';
import { elementsOf } from '../core/rows.ts';
import type { Feed, Operator } from './operator.ts';

export const distinct: Operator = {
  gate({ from }) {
    const seen = seenSetOf(from);
    // Each worker has dropped what it met before, so only repeats between workers are left.
    async function* merge(feed: Feed): Feed {
      for await (const batch of feed) yield batchOf(keepUnseen(seen, elementsOf(batch) as Values));
    }
    return {
      isClosed: false,
      sink: (down) => (x) => (seen.add(x) ? down(x) : GO),
      fragment: () => ({ code: 'if ($seen.add($x)) { $rest; }', constants: { seen }, key: from }),
      fanOut: (upstream) => merge(upstream.emit({ isDistinct: true })),
    };
  },
};
