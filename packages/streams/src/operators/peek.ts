import type { AnyFunction } from '@fanfold/lambdas/startup';
import { admitting } from '../core/fragment.ts';
import { settled } from '../core/results.ts';
import type { Operator } from './operator.ts';

export const peek: Operator = {
  isOneToOne: true,
  sink({ op, fn }, down) {
    const action = fn as AnyFunction;
    return (x) => {
      settled(action(x), op);
      return down(x);
    };
  },
  statement: ({ op }, fn) => `{ const $result = ${fn}($x); ${admitting('object', op, '$result')} } $rest;`,
};
