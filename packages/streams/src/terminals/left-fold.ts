import type { AnyFunction } from '@fanfold/lambdas/startup';
import { GO, type Sink } from '../core/fiber.ts';
import { admitting, type Fragment } from '../core/fragment.ts';
import { foldStep, settled } from '../core/results.ts';

/** The accumulator of a fold that has met nothing and has no identity. */
export const NOTHING = Symbol('nothing');

/** `acc = reducer(acc, element)`, for each element in order. */
export class LeftFold {
  isEmpty = true;

  constructor(
    readonly op: string,
    readonly reducer: AnyFunction,
    public acc: unknown,
  ) {}

  readonly accept: Sink = (x) => {
    this.acc = this.acc === NOTHING ? x : settled(foldStep(this.op, this.reducer, this.acc, x), this.op);
    this.isEmpty = false;
    return GO;
  };

  readonly #keep = (acc: unknown): void => {
    this.acc = settled(acc, this.op);
  };

  /** A number has a variable to itself, because V8 would allocate each one that shared a variable with other values. */
  readonly fragment = (): Fragment => ({
    code: `$isEmpty = false;
      if ($isNumber && typeof $x !== 'bigint') {
        const $next = $reducer($number, $x);
        if (typeof $next === 'number') $number = $next;
        else { $other = $object($next, '${this.op}'); $isNumber = false; }
      } else {
        if ($other === $nothing) $other = $x;
        else {
          $other = $isNumber ? $foldStep('${this.op}', $reducer, $number, $x) : $reducer($other, $x);
          ${admitting('object', this.op, '$other')}
        }
        $isNumber = typeof $other === 'number';
        if ($isNumber) $number = +$other;
      }`,
    tight: {
      when: '$isNumber',
      code: `$isEmpty = false;
        if (typeof $x === 'bigint') $later($accept, $x);
        else {
          const $next = $reducer($number, $x);
          if (typeof $next === 'number') $number = $next;
          else $later($keep, $next);
        }`,
    },
    constants: { fold: this, reducer: this.reducer, nothing: NOTHING, accept: this.accept, keep: this.#keep },
    locals: {
      isEmpty: '$fold.isEmpty',
      other: '$fold.acc',
      isNumber: "typeof $other === 'number'",
      number: '$isNumber ? +$other : 0',
    },
    save: '$fold.acc = $isNumber ? $number : $other; $fold.isEmpty = $isEmpty;',
  });
}
