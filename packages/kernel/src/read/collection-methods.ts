// The built-in methods of arrays, Sets and Maps that a kernel has a form for.

import { builtInAt, type Contents, entriesOf, type Keyed, MOST_READ, TOO_LARGE } from './collections.ts';
import type { ControlFlow, State } from './control-flow.ts';
import { binary } from './operators.ts';
import { find, type Search } from './searches.ts';
import { assertIndexable, itemIfInside, itemsOf, type Sequence, sequenceOf, walk } from './sequences.ts';
import { Unsupported } from './unsupported.ts';
import { known, list, refused, typeOf, type Value, type Variable } from './values.ts';

interface ArrayCall {
  readonly flow: ControlFlow;
  readonly array: Value;
  readonly sequence: Sequence;
  readonly args: readonly Value[];
  readonly name: string;
}

type ArrayMethod = (call: ArrayCall) => Value;

const NOTHING = known(undefined);

/** Calls the callback, which is the first argument, as the array's methods do. */
const callBack = ({ flow, array, args: [callback = NOTHING] }: ArrayCall, ...args: Value[]): Value =>
  flow.inlineCall(flow, callback, [...args, array]);

const searching =
  (options: Partial<Search>): ArrayMethod =>
  ({ flow, sequence, args, name }) => {
    if (args.length > 1) throw new Unsupported('starts part of the way in; slice the array outside the lambda');
    if (sequence.length > MOST_READ) throw new Unsupported(TOO_LARGE);
    return find(flow, { ...sequence, name, ...options }, args[0] ?? NOTHING);
  };

const POSITIONS = { result: (at: number) => at, absent: -1, isStrict: true };

/** A method that stops at the first item for which the callback's truthiness is `stopsAt`. */
const stopping =
  (stopsAt: boolean, found: (item: Value, index: Value) => Value, otherwise: unknown): ArrayMethod =>
  (call) => {
    const { flow, sequence, name } = call;
    const stops: State[] = [];
    const visit = (item: Value, index: Value): void => {
      const [truthy, falsy] = flow.split(callBack(call, item, index));
      stops.push(...(stopsAt ? truthy : falsy).map((state) => ({ ...state, result: found(item, index) })));
      flow.meet(stopsAt ? falsy : truthy);
    };
    walk(flow, sequence, visit, { text: `${name}()` });
    return flow.meet([...stops, ...flow.leave(known(otherwise))]) as Value;
  };

function reduce(call: ArrayCall): Value {
  const { flow, sequence, args } = call;
  const hasSeed = args.length > 1;
  if (!hasSeed && sequence.length === 0) return refused(flow.graph);
  const total: Variable = { isConstant: false };
  flow.variables.set(total, hasSeed ? args[1] : sequence.item(0));
  const visit = (item: Value, index: Value): void => {
    const next = callBack(call, flow.read(total), item, index);
    flow.variables.set(total, next);
  };
  walk(flow, sequence, visit, { assigned: [total], text: 'reduce()', first: hasSeed ? 0 : 1 });
  return flow.read(total);
}

function at({ flow, sequence, args: [index = NOTHING] }: ArrayCall): Value {
  const { graph } = flow;
  if (typeOf(index) !== 'number') throw new Unsupported('has an index that is not always a number; make it one');
  const fromEnd = (): Value => binary(graph, '+', index, known(sequence.length, true));
  const place = flow.branch(binary(graph, '<', index, known(0)), fromEnd, () => index) as Value;
  if (place.kind !== 'known' || !Number.isInteger(place.value)) return itemIfInside(flow, sequence, place);
  const whole = place.value as number;
  return whole >= 0 && whole < sequence.length ? sequence.item(whole) : NOTHING;
}

const SEARCHES: Readonly<Record<string, ArrayMethod>> = {
  includes: searching({}),
  indexOf: searching(POSITIONS),
  lastIndexOf: searching({ ...POSITIONS, isBackward: true }),
};

const WALKS: Readonly<Record<string, ArrayMethod>> = {
  some: stopping(true, () => known(true), false),
  every: stopping(false, () => known(false), true),
  find: stopping(true, (item) => item, undefined),
  findIndex: stopping(true, (_, index) => index, -1),
  reduce,
  at,
  forEach(call) {
    walk(call.flow, call.sequence, (item, index) => callBack(call, item, index), { text: 'forEach()' });
    return NOTHING;
  },
  map: (call) => list(itemsOf(call.flow, call.array).map((item, index) => callBack(call, item, known(index)))),
};

/** The search that gives the value under a key. */
export const lookUp = ({ keys, values }: Keyed): Search => ({
  ...membership(keys),
  name: 'get',
  result: (at) => values[at],
});

const membership = (keys: Contents): Search => ({
  length: keys.length,
  contents: keys,
  item: (at) => known(keys[at], true),
  name: 'has',
});

function complaintAbout(type: string, name: string): string {
  if (type === 'Set' || type === 'Map') return `is no look-up in a ${type}; use has(), get() or \`for...of\``;
  if (/^(push|pop|(un)?shift|splice|sort|reverse|fill|set)$/.test(name)) {
    return 'changes an array; keep its values in local variables';
  }
  return 'makes a new array or a string; get the number that you need with reduce(), some() or `for...of`';
}

/** Whether a built-in's path is that of a method of arrays, Sets or Maps. */
export const isCollectionMethod = (path: string): boolean => /^(Array|TypedArray|Set|Map)\.prototype\./.test(path);

/** `path` is such as "Set.prototype.has". */
export function callCollectionMethod(flow: ControlFlow, path: string, holder: Value, args: readonly Value[]): Value {
  const [type, , name] = path.split('.');
  if (type === 'Set' || type === 'Map') {
    if (holder.kind !== 'known' || (name !== 'has' && name !== 'get'))
      throw new Unsupported(complaintAbout(type, name));
    const collection = holder.value as object;
    const entries = flow.remember(collection, `entries of ${type}`, () => entriesOf(collection, type));
    return find(flow, name === 'get' ? lookUp(entries) : membership(entries.keys), args[0] ?? NOTHING);
  }
  const isSearch = Object.hasOwn(SEARCHES, name);
  // The `map` of a typed array converts its results, and that of a subclass makes another of its kind.
  const isOwnKind = holder.kind === 'known' && builtInAt(holder.value as object, 'constructor') !== 'Array';
  if (!isSearch && (!Object.hasOwn(WALKS, name) || (name === 'map' && isOwnKind))) {
    throw new Unsupported(complaintAbout(type, name));
  }
  if (!isSearch) assertIndexable(holder);
  const sequence = sequenceOf(flow, holder);
  if (!sequence) throw new Unsupported('is called on something other than an array; make one with Array.from()');
  const { path: before } = flow.graph;
  const result = (isSearch ? SEARCHES : WALKS)[name]({ flow, array: holder, sequence, args, name });
  flow.graph.path = before;
  return result;
}
