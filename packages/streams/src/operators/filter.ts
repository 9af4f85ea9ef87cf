import type { AnyFunction } from '@fanfold/workers/internal';
import { GO } from '../execute/caller/fiber.ts';
import { holds } from '../plan/results.ts';
import type { Operator } from './operator.ts';

export const filter: Operator = {
  sink({ op, fn }, down) {
    const test = fn as AnyFunction;
    return (x) => (holds(test(x), op) ? down(x) : GO);
  },
  statement: ({ op }, call) => `if (!holds(${call}, '${op}')) continue;`,
  kernel: ({ fn }) => ({ type: 'filter', fn: fn as AnyFunction, keep: true }),
};
