// The JavaScript tier joins a source, its stages and their end into one generated loop. Each gives a fragment of it.

import type { KindName } from './kind.ts';

/**
 * Code that takes the element in `$x`, and may set `$flow` as a sink would give it. The library's names all start with
 * `$`, and values come in as constants, so that no data becomes code. It may use `$fiber`, the label
 * `$loop`, the checks in `fused-loop.ts`, and these marks:
 *
 *   $rest;     the later fragments
 *   $save;     stores their locals, as before a call to their sinks
 *   $load;     reads those again
 *   $apart;    the later fragments with locals of their own, for use inside a closure
 *
 * V8 hoists nothing out of a loop that holds a call which it has never seen made. So rare calls are made after the loop:
 *
 *   $refuse(check, value, op);   leaves the loop at once, for a check that will throw
 *   $later(action, value);       ends the loop after this element, in `tight` code only
 */
export interface Fragment {
  readonly code: string;
  /** Takes the place of `code` while `when` holds, unless an earlier fragment `repeats`. Only the last may have it. */
  readonly tight?: { readonly when?: string; readonly code: string } | undefined;
  /** Whether it may run the later fragments more than once for an element. */
  readonly repeats?: boolean;
  /** By name, without the `$`. Functions with other texts get another loop, so that each call site sees one function. */
  readonly constants?: Readonly<Record<string, unknown>>;
  /** State that the loop keeps in variables, each with the expression that reads it. It is lost if a lambda throws. */
  readonly locals?: Readonly<Record<string, string>>;
  /** Stores the locals. */
  readonly save?: string;
  /** Tells apart fragments of equal code that reach different functions through their constants. */
  readonly key?: string;
}

/**
 * Code that makes `name` an element of `kind`, or throws. The usual case is tested in place, where the engine learns
 * the types of this one pipeline.
 */
export function admitting(kind: KindName, op: string, name = '$x'): string {
  const refuse = `$refuse($${kind}, ${name}, '${op}');`;
  if (kind === 'int') return `if (typeof ${name} !== 'number' || (${name} | 0) !== ${name}) ${refuse} ${name} |= 0;`;
  if (kind === 'double') return `if (typeof ${name} !== 'number') ${refuse}`;
  return kind === 'long' ? `${name} = $long(${name}, '${op}');` : `if (${beingThenable(name)}) ${refuse}`;
}

export const beingThenable = (name: string): string =>
  `typeof ${name} === 'object' && ${name} !== null && typeof ${name}.then === 'function'`;

/** Code that calls a predicate, and runs `then` if its result counts as `wanted`. */
export function testing(call: string, op: string, then: string, wanted = true): string {
  return `{ const $result = ${call}; ${admitting('object', op, '$result')} if (${wanted ? '' : '!'}$result) ${then} }`;
}
