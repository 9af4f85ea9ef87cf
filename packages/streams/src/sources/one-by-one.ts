// The sources that make their elements one by one: iterables, `iterate` and `generate`.

import type { AnyFunction } from '@fanfold/lambdas/startup';
import type { Batch } from '../core/batch.ts';
import { admitting, type Fragment, testing } from '../core/fragment.ts';
import { type KindName, kinds } from '../core/kind.ts';
import type { Source } from '../core/pipeline.ts';
import { END, type Producer, type Reader } from '../core/reader.ts';
import { holds } from '../core/results.ts';
import { claim } from './one-shot.ts';

/** A reader over `pull`. An error is held back until the elements before it have been read. */
class OneByOne implements Reader, Producer {
  readonly producer = this;
  isOver = false;
  #isStarted = false;
  #failure: { error: unknown } | undefined;

  constructor(
    readonly pull: () => unknown,
    readonly fragment: (this: OneByOne) => Fragment,
    readonly release?: () => void,
  ) {}

  /** The first element comes in a batch, which shows the planner what the elements are like. */
  get isOpen(): boolean {
    return this.#isStarted && !this.isOver;
  }

  next(): unknown {
    // An iterator that has thrown must not be closed.
    this.isOver = true;
    const element = this.pull();
    this.isOver = element === END;
    return element;
  }

  read(wanted: number): Batch | undefined {
    const values: unknown[] = [];
    this.#isStarted = true;
    try {
      while (!this.isOver && values.length < wanted) {
        const element = this.next();
        if (element !== END) values.push(element);
        // The source may change an object that it has given, in making the next.
        if (typeof element === 'object') break;
      }
    } catch (error) {
      this.#failure = { error };
    }
    if (values.length > 0) return { length: values.length, columns: [{ values }] };
    if (this.#failure) throw this.#failure.error;
    return undefined;
  }

  close(): void {
    if (!this.isOver) this.release?.();
    this.isOver = true;
  }
}

const ENDING = '{ $reader.isOver = true; break $loop; }';

export function readIterable(kind: KindName, iterable: Iterable<unknown>): Reader {
  const iterator = iterable[Symbol.iterator]();
  claim(iterator);
  return new OneByOne(
    () => {
      const step = iterator.next();
      return step.done ? END : step.value;
    },
    function () {
      return {
        code: `let $x;
          try { const $step = $iterator.next(); if ($step.done) ${ENDING} $x = $step.value; }
          catch ($error) { $reader.isOver = true; throw $error; }
          ${kind === 'object' ? '' : admitting(kind, 'from')} $rest;`,
        constants: { iterator, reader: this },
        key: iterable instanceof Set ? 'set' : iterable instanceof Map ? 'map' : 'other',
      };
    },
    () => iterator.return?.(),
  );
}

export function readIterate({ kind, seed, hasNext, next }: Source & { type: 'iterate' }): Reader {
  const { admit } = kinds[kind];
  const state: { current: unknown } = { current: END };
  const unboxed = { int: '$state.current | 0', double: '+$state.current' }[kind as string];
  return new OneByOne(
    () => {
      state.current = admit(state.current === END ? seed : next(state.current), 'iterate');
      return !hasNext || holds(hasNext(state.current), 'iterate') ? state.current : END;
    },
    function () {
      return {
        code: `let $x = $next($current); ${admitting(kind, 'iterate')} $current = $x;
          ${hasNext ? testing('$hasNext($x)', 'iterate', ENDING, false) : ''} $rest;`,
        constants: { next, hasNext, state, reader: this },
        locals: { current: unboxed ?? '$state.current' },
        save: '$state.current = $current;',
      };
    },
  );
}

export function readGenerate(kind: KindName, supplier: AnyFunction): Reader {
  return new OneByOne(
    () => kinds[kind].admit(supplier(), 'generate'),
    () => ({ code: `let $x = $supplier(); ${admitting(kind, 'generate')} $rest;`, constants: { supplier } }),
  );
}
