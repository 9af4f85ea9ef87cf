import type { AnyFunction } from '@fanfold/workers/internal';
import { GO } from '../execute/caller/fiber.ts';
import type { Branch, Feed } from '../execute/parallel/branch.ts';
import { holds } from '../plan/results.ts';
import { sliceSlab } from '../plan/slab.ts';
import { prefixLength } from '../terminals/prefix-length.ts';
import type { Operator } from './operator.ts';

export const dropWhile: Operator = {
  gate({ op, from, fn }) {
    const test = fn as AnyFunction;
    let isDropping = true;
    async function* drop(upstream: Branch, feed: Feed): Feed {
      for await (const slab of feed) {
        const dropped = isDropping ? await upstream.measure(slab, prefixLength({ op, kind: from, test })) : 0;
        if (dropped === slab.length) continue;
        isDropping = false;
        yield sliceSlab(slab, dropped);
      }
    }
    return {
      isClosed: false,
      sink: (down) => (x) => {
        if (isDropping && holds(test(x), op)) return GO;
        isDropping = false;
        return down(x);
      },
      fanOut: (upstream) => drop(upstream, upstream.emit()),
    };
  },
  kernel: ({ fn }) => ({ type: 'require', fn: fn as AnyFunction }),
};
