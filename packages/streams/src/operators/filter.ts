import type { AnyFunction } from '@fanfold/lambdas/startup';
import { GO } from '../core/fiber.ts';
import { testing } from '../core/fragment.ts';
import { holds } from '../core/results.ts';
import type { Operator } from './operator.ts';

export const filter: Operator = {
  sink({ op, fn }, down) {
    const test = fn as AnyFunction;
    return (x) => (holds(test(x), op) ? down(x) : GO);
  },
  statement: ({ op }, fn) => testing(`${fn}($x)`, op, '{ $rest; }'),
  kernel: ({ fn }) => ({ type: 'filter', fn: fn as AnyFunction, keep: true }),
};
