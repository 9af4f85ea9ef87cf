import { type AnyFunction, isPlainData } from '@fanfold/lambdas/startup';
import { GO } from '../core/fiber.ts';
import { kinds } from '../core/kind.ts';
import { settled } from '../core/results.ts';
import { LeftFold, NOTHING } from './left-fold.ts';
import { combine, type ReducedPart, splitReduce } from './split-reduce.ts';
import { defineTerminal, REFUSED, type SplitContext, type Terminal, type TerminalArgs } from './terminal.ts';

interface ReduceArgs extends TerminalArgs {
  /** The identity, or nothing where the first element takes its place. */
  readonly seed: readonly [unknown] | readonly [];
  readonly reducer: AnyFunction;
}

const IN_ORDER =
  'is a left fold, and splitting it might change the answer; use sum(), min() or max(), ' +
  'or pass a combiner if the identity is neutral and splitting is safe';

/** Whether adding terms of this total magnitude to `acc` rounds nothing, in whatever order they are added. */
function addsExactly(acc: number, magnitude: number): boolean {
  return Number.isInteger(acc) && !Object.is(acc, -0) && Math.abs(acc) + magnitude <= Number.MAX_SAFE_INTEGER;
}

function splitOf(
  { op, kind, seed, reducer }: ReduceArgs,
  { accumulator, canRedo, shapeOfReducer }: SplitContext,
): Terminal | string {
  const shape = canRedo && shapeOfReducer(reducer);
  if (!shape) return IN_ORDER;
  const acc =
    accumulator?.finish() ?? (seed.length > 0 ? seed[0] : { int: 0, long: 0n, double: 0, object: undefined }[kind]);
  const isBigint = typeof acc === 'bigint';
  if (!isBigint && typeof acc !== 'number') return IN_ORDER;
  if (shape.isChoice && kind !== (isBigint ? 'long' : 'int')) return IN_ORDER;
  if (shape.isChoice && (Number.isNaN(acc) || Object.is(acc, -0))) return IN_ORDER;
  if (shape.operator === '+' && !isBigint) {
    if (!addsExactly(acc, 0) || (kind === 'double' && shape.isBare)) return IN_ORDER;
  }
  return splitReduce({ op, kind, reducer, isBigint, ...shape });
}

/** `reduce(op)` and `reduce(identity, op)`: the left fold, split only where that gives the same answer. */
export const reduce = defineTerminal('reduce', (args: ReduceArgs) => {
  const { op, kind, seed, reducer } = args;
  return {
    lambdas: () => [{ fn: reducer, roles: ['element', kinds[kind].role], isOrderedFold: true }],
    split: (context) => splitOf(args, context),
    start() {
      const fold = new LeftFold(op, reducer, seed.length > 0 ? seed[0] : NOTHING);
      return {
        accept: fold.accept,
        fragment: fold.fragment,
        merge({ operator, count, value, magnitude }: ReducedPart) {
          const { acc } = fold;
          if (count === 0) return GO;
          if (typeof acc !== typeof value || magnitude === Infinity) return REFUSED;
          if (operator === '+' && typeof acc === 'number' && !addsExactly(acc, magnitude)) return REFUSED;
          fold.acc = combine(operator, acc as number, value);
          return GO;
        },
        finish: () => (fold.acc === NOTHING ? undefined : fold.acc),
      };
    },
  };
});

interface CombinedArgs extends TerminalArgs {
  readonly identity: unknown;
  readonly accumulator: AnyFunction;
  /** Only the calling thread has it. */
  readonly combiner?: AnyFunction | undefined;
}

/** `reduce(identity, accumulator, combiner)`, where the user has said that splitting is safe. */
export const combinedReduce: (args: CombinedArgs) => Terminal = defineTerminal(
  'combinedReduce',
  (args: CombinedArgs) => {
    const { op, kind, identity, accumulator, combiner } = args;
    return {
      lambdas: () => [{ fn: accumulator, roles: ['element', kinds[kind].role] }],
      split: () =>
        isPlainData(identity)
          ? combinedReduce({ ...args, combiner: undefined })
          : 'starts from an identity that a copy would alter; use plain data, or collect() with a supplier',
      start() {
        const fold = new LeftFold(op, accumulator, identity);
        return {
          accept: fold.accept,
          fragment: fold.fragment,
          take() {
            const partial = fold.isEmpty ? [] : [fold.acc];
            fold.acc = identity;
            fold.isEmpty = true;
            return partial;
          },
          merge(partial: unknown[]) {
            if (partial.length === 0) return GO;
            fold.acc = fold.isEmpty ? partial[0] : settled(combiner?.(fold.acc, partial[0]), op);
            fold.isEmpty = false;
            return GO;
          },
          finish: () => fold.acc,
        };
      },
    };
  },
);
