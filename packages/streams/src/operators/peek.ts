import type { AnyFunction } from '@fanfold/workers/internal';
import { settled } from '../plan/results.ts';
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
  statement: ({ op }, call) => `settled(${call}, '${op}');`,
};
