// Reads the members of rows, arrays, dates, entries of dictionaries and captured objects, and calls their methods.

import { callCollectionMethod, isCollectionMethod, lookUp } from './collection-methods.ts';
import { builtInAt, numberedFieldsOf } from './collections.ts';
import type { ControlFlow } from './control-flow.ts';
import { callDateMethod } from './dates.ts';
import { numberIn } from './entries.ts';
import { find } from './searches.ts';
import { assertIndexable, holderOf, itemAt, itemIfInside, itemsOf, sequenceOf } from './sequences.ts';
import { Unsupported } from './unsupported.ts';
import {
  boolean,
  distribute,
  type Entry,
  isNullish,
  isPrimitive,
  known,
  type ListValue,
  list,
  NEVER,
  refused,
  timeOf,
  typeOf,
  type Value,
} from './values.ts';

const NAME = /^[A-Za-z_$][\w$]*$/;

/** The name of a field, which must be the same for every element. */
export function fieldName(key: Value): string {
  if (key.kind === 'known' && isPrimitive(key.value) && typeof key.value !== 'symbol') return String(key.value);
  throw new Unsupported('chooses a field by a name that may differ from row to row; name each field in a branch');
}

const isMissing = (holder: Value, one: Value): boolean => one === NEVER || (holder.kind === 'either' && isNullish(one));

/** Applies `use` to each value that `holder` may be. A missing one throws in JavaScript, and so refuses the block. */
function onEach(flow: ControlFlow, holder: Value, use: (holder: Value) => Value): Value {
  return distribute(flow.graph, holder, (one) => (isMissing(holder, one) ? refused(flow.graph) : use(one)));
}

function namedItem({ items }: ListValue, name: string): Value {
  if (name === 'length') return known(items.length);
  if (name in Array.prototype) throw new Unsupported('takes a method from an array; call it on the array itself');
  return (Object.hasOwn(items, name) && items[Number(name)]) || known(undefined);
}

/** `holder[key]`, where the key differs from element to element. */
function indexed(flow: ControlFlow, holder: Value, key: Value, expectsGaps: boolean): Value {
  const { inputs } = flow;
  const index = inputs.indexOf(key);
  assertIndexable(holder);
  const sequence = sequenceOf(flow, holder);
  const isLenient = expectsGaps && inputs.offsetOf(index) === undefined;
  if (sequence) return (isLenient ? itemIfInside : itemAt)(flow, sequence, key);
  const object = typeOf(key) === 'number' ? holderOf(holder) : undefined;
  const fields = object && flow.remember(object, 'fields', () => numberedFieldsOf(object));
  if (fields) return find(flow, lookUp(fields), key);
  throw new Unsupported('indexes something other than an array or a plain object; use an array, or a Map with get()');
}

function memberOfOne(flow: ControlFlow, holder: Value, key: Value, expectsGaps: boolean): Value {
  const { graph, inputs, source } = flow;
  if (holder.kind === 'record') {
    const name = fieldName(key);
    const field = source.field(holder, name);
    if (field || !(name in Object.prototype)) return field ?? known(undefined);
    throw new Unsupported('uses a method of objects; read the fields by name');
  }
  if (holder.kind === 'entry' && key.kind === 'known') return holder.derive('a[b]', [holder, key]);
  if (key.kind === 'entry' && holder.kind === 'known') return key.derive('a[b]', [holder, key]);
  if (key.kind === 'known')
    return holder.kind === 'list' ? namedItem(holder, fieldName(key)) : inputs.member(holder, key);
  return indexed(flow, holder, key.kind === 'entry' ? numberIn(graph, key) : key, expectsGaps);
}

/** With `expectsGaps`, as in `table[x] ?? 0`, an index out of bounds gives undefined and does not refuse the block. */
export function memberOf(flow: ControlFlow, holder: Value, key: Value, expectsGaps = false): Value {
  return onEach(flow, holder, (one) =>
    distribute(flow.graph, key, (name) => memberOfOne(flow, one, name, expectsGaps)),
  );
}

/** What an array pattern binds at a position. For its rest element, that is an array of all from there on. */
export function unpacked(flow: ControlFlow, holder: Value, at: number, isRest: boolean): Value {
  return onEach(flow, holder, (one) => {
    if (one.kind === 'entry' && !isRest) return one.derive('[...a][b]', [one, known(at)]);
    return isRest ? list(itemsOf(flow, one).slice(at)) : (itemsOf(flow, one, at + 1)[at] ?? known(undefined));
  });
}

function collectionMethodOf(holder: Value, name: string): string | undefined {
  const object = holderOf(holder);
  const path = object && builtInAt(object, name);
  return path && isCollectionMethod(path) ? path : undefined;
}

/** Whether a method of `holder` needs `callMethod`, and is no function that is simply inlined. */
export const isOwnMethod = (holder: Value, name: string): boolean =>
  holder.kind === 'either' ||
  holder.kind === 'entry' ||
  timeOf(holder) !== undefined ||
  collectionMethodOf(holder, name) !== undefined;

/** `name` is as the lambda's own text has it. */
export function callMethod(
  flow: ControlFlow,
  holder: Value,
  name: string,
  args: readonly Value[],
  likely: Entry['likely'],
): Value {
  const callOn = (one: Value): Value => {
    // A callback may assign to variables, so each choice is a branch of its own.
    if (one.kind === 'either')
      return flow.branch(
        boolean(one.test),
        () => callOn(one.yes),
        () => callOn(one.no),
      ) as Value;
    if (isMissing(holder, one)) return refused(flow.graph);
    if (timeOf(one)) return callDateMethod(flow.graph, builtInAt(holderOf(one) ?? Date.prototype, name), one);
    const path = collectionMethodOf(one, name);
    if (path) return callCollectionMethod(flow, path, one, args);
    if (one.kind === 'entry' && NAME.test(name) && args.length < 8 && args.every(({ kind }) => kind === 'known')) {
      return one.derive(`a.${name}(${[...'bcdefgh'].slice(0, args.length)})`, [one, ...args], likely);
    }
    if (one.kind === 'entry') throw new Unsupported('combines a string with another column; use each by itself');
    return flow.inlineCall(flow, memberOf(flow, one, known(name)), args);
  };
  return callOn(holder);
}

/** The fields that `...value` copies. */
export function spreadFields(value: Value): ReadonlyMap<string, Value | number> {
  if (value.kind === 'record') return value.fields;
  if (isNullish(value)) return new Map();
  throw new Unsupported('copies the fields of something other than a row; name the fields that you need');
}
