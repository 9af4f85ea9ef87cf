import type { Operator } from './operator.ts';

/** `asLongStream`, `asDoubleStream` and `boxed`: the same values, as elements of another kind. */
export const widen: Operator = {
  isOneToOne: true,
  sink({ to }, down) {
    if (to === 'object') return down;
    return to === 'long' ? (x) => down(BigInt(x)) : (x) => down(Number(x));
  },
  statement: ({ to }) => (to === 'object' ? '$rest;' : `$x = ${to === 'long' ? 'BigInt' : 'Number'}($x); $rest;`),
  kernel: ({ to }) => ({ type: 'map', to }),
};
