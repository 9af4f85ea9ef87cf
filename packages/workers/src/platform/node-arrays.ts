import { builtin } from './node-modules.ts';

const BRIEFLY = { maxArrayLength: 0, depth: 0, customInspect: false, breakLength: Infinity, compact: 3, colors: false };

/**
 * Whether a long array or typed array has properties besides its elements. JavaScript can only list them together
 * with every index, but Node's printer lists them apart, after the elements.
 */
export function hasNamedProperties(array: ArrayLike<unknown>): boolean {
  const showHidden = Array.isArray(array);
  const text = builtin('node:util').inspect(array, { ...BRIEFLY, showHidden });
  return !text.endsWith(showHidden ? `more items, [length]: ${array.length} ]` : 'more items ]');
}
