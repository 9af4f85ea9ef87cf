import type { AnyFunction } from '@fanfold/lambdas/startup';
import { admitting } from '../core/fragment.ts';
import { kinds } from '../core/kind.ts';
import type { Operator } from './operator.ts';

export const map: Operator = {
  isOneToOne: true,
  sink({ op, to, fn }, down) {
    const mapper = fn as AnyFunction;
    const { admit } = kinds[to];
    return (x) => down(admit(mapper(x), op));
  },
  statement: ({ op, to }, fn) => `$x = ${fn}($x); ${admitting(to, op)} $rest;`,
  kernel: ({ to, fn }) => ({ type: 'map', fn, to }),
};
