import type { AnyFunction } from '@fanfold/lambdas/startup';
import { GO, STOP } from '../core/fiber.ts';
import { testing } from '../core/fragment.ts';
import { kinds } from '../core/kind.ts';
import type { LambdaUse } from '../core/pipeline.ts';
import { holds } from '../core/results.ts';
import { defineTerminal, elementsOutput, type TerminalArgs } from './terminal.ts';

/** `findFirst` and `findAny`. */
export const find = defineTerminal('find', ({ kind }: TerminalArgs) => ({
  mayStop: true,
  demand: 1,
  kernel: elementsOutput(kind),
  start() {
    const found: unknown[] = [];
    const accept = (x: unknown): number => {
      found.push(x);
      return STOP;
    };
    return {
      accept,
      acceptBatch: ({ columns: [{ values }] }) => accept(values[0]),
      take: () => found.splice(0),
      merge: (partial: unknown[]) => (partial.length > 0 ? accept(partial[0]) : GO),
      finish: () => found[0],
    };
  },
}));

interface MatchArgs extends TerminalArgs {
  readonly op: 'anyMatch' | 'allMatch' | 'noneMatch';
  readonly test: AnyFunction;
}

/** Each match looks for one witness: an element that passes the test, or for `allMatch` one that fails it. */
export const match = defineTerminal('match', ({ op, kind, test }: MatchArgs) => {
  const witness = op !== 'allMatch';
  const lambdas = (): LambdaUse[] => [{ fn: test, roles: [kinds[kind].role] }];
  return {
    mayStop: true,
    kernel: { stages: [{ type: 'filter', fn: test, keep: witness }], output: {} },
    lambdas,
    readers: () => ({ uses: lambdas(), keepsElement: false }),
    start() {
      let isFound = false;
      const found = (): number => {
        isFound = true;
        return STOP;
      };
      return {
        accept: (x) => (holds(test(x), op) === witness ? found() : GO),
        fragment: () => ({
          code: testing('$test($x)', op, '{ $isFound = true; $flow = $STOP; }', witness),
          constants: { test, found },
          locals: { isFound: 'false' },
          save: 'if ($isFound) $found();',
        }),
        acceptBatch: found,
        take: () => isFound,
        merge: (partial: boolean) => (partial ? found() : GO),
        finish: () => isFound === (op === 'anyMatch'),
      };
    },
  };
});
