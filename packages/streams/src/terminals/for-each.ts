import type { AnyFunction } from '@fanfold/lambdas/startup';
import { GO } from '../core/fiber.ts';
import { beingThenable } from '../core/fragment.ts';
import { kinds } from '../core/kind.ts';
import type { LambdaUse } from '../core/pipeline.ts';
import { isThenable } from '../core/results.ts';
import { defineTerminal, type Terminal, type TerminalArgs } from './terminal.ts';

interface ForEachArgs extends TerminalArgs {
  readonly op: 'forEach' | 'forEachOrdered';
  readonly action: AnyFunction;
}

export const forEach: (args: ForEachArgs) => Terminal = defineTerminal('forEach', (args: ForEachArgs) => {
  const { op, kind, action } = args;
  const isOrderedFold = op === 'forEachOrdered';
  const lambdas = (): LambdaUse[] => [{ fn: action, roles: [kinds[kind].role], isOrderedFold, isAction: true }];
  return {
    isCommutative: true,
    lambdas,
    readers: () => ({ uses: lambdas(), keepsElement: false }),
    kernel: isOrderedFold ? undefined : { output: { action } },
    split: () =>
      isOrderedFold ? 'always runs on the calling thread; use forEach if order is not needed' : forEach(args),
    start: (fiber) => ({
      accept(x) {
        const result = action(x);
        return isThenable(result) ? fiber.pauseFor(result) : GO;
      },
      // The kernel has run the action itself.
      acceptBatch: () => GO,
      fragment: () => ({
        code: `{ const $result = $action($x); if (${beingThenable('$result')}) $flow = $fiber.pauseFor($result); }`,
        constants: { action },
      }),
      finish: () => undefined,
    }),
  };
});
