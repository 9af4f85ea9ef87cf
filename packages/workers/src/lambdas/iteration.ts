// A source's own code does input and output, which the effect analysis cannot follow. Its text still shows what it
// plainly changes.
import { Closure, internalsOf } from './closure.ts';
import { Trail } from './footprint.ts';
import { isObject, words } from './intrinsics.ts';
import type { Footprint } from './lambda.ts';
import { peek } from './members.ts';
import type { Use } from './scopes.ts';
import { sourceOf } from './source.ts';

const MOST_FUNCTIONS = 100;
const CHANGING = new Set(words('push pop shift unshift splice sort reverse fill copyWithin set add delete clear'));

const changes = ({ keys, isCalled, isTarget }: Use): boolean =>
  isTarget || (isCalled && CHANGING.has(keys.at(-1) ?? ''));

/** The outer variables and objects that the code of `iterable`, or a function that it names, is seen to change. */
export function changesOfIterating(iterable: object): Footprint {
  const writes = new Trail();
  const methods = [Symbol.iterator, Symbol.asyncIterator, 'next'].map((key) => peek(iterable, key)?.value);
  const functions = new Set([internalsOf(iterable)?.maker, ...methods]);
  for (const fn of functions) {
    const source = typeof fn === 'function' && sourceOf(fn);
    if (!source) continue;
    const closure = new Closure(fn, source);
    for (const [name, uses] of source.free) {
      const variable = closure.lookUp(name);
      const value = typeof variable === 'string' ? undefined : variable.value;
      if (typeof value === 'function' && functions.size < MOST_FUNCTIONS) functions.add(value);
      if (!uses.some(changes)) continue;
      writes.variables.add(name);
      if (isObject(value)) writes.addObject(value, name);
    }
  }
  return writes;
}
