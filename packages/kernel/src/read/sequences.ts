// Arrays that a lambda writes out or captures: their items, and walks over them.

import { isTypedArray } from '@fanfold/workers/internal';
import { builtInAt, type Contents, elementsOf, entriesOf, lengthOf, TOO_LARGE } from './collections.ts';
import type { ControlFlow, State } from './control-flow.ts';
import { binary } from './operators.ts';
import { addLoop } from './repetition.ts';
import { pick } from './tables.ts';
import { Unsupported } from './unsupported.ts';
import { choose, isPrimitive, known, list, nodeOf, realOf, refused, type Value, type Variable } from './values.ts';

/** An ordinary array is copied for each query, which pays only if it is short. */
const MOST_COPIED_ELEMENTS = 4096;
/** A walk over this many items, counting those of the walks around it, is written out with no loop. */
const MOST_UNROLLED = 32;

export interface Sequence {
  readonly length: number;
  /** Set where the items are the same for every element. */
  readonly contents?: Contents | undefined;
  item(at: number): Value;
}

function fixedSequence(contents: Contents): Sequence {
  const items: Value[] = [];
  return { length: contents.length, contents, item: (at) => (items[at] ??= known(contents[at], true)) };
}

/** Undefined unless the value is an array or a typed array. */
export function sequenceOf(flow: ControlFlow, value: Value): Sequence | undefined {
  if (value.kind === 'list') {
    const { items } = value;
    const fixed = items.flatMap((item) => (item.kind === 'known' ? [item.value] : []));
    const contents = fixed.length === items.length ? flow.remember(value, 'contents', () => fixed) : undefined;
    return { length: items.length, contents, item: (at) => items[at] };
  }
  if (value.kind !== 'known' || lengthOf(value.value) === undefined) return undefined;
  const array = value.value as object;
  return flow.remember(array, 'sequence', () => fixedSequence(elementsOf(array)));
}

/** Throws for an ordinary array that is too long to index in a kernel. It is not read for that. */
export function assertIndexable(value: Value): void {
  const isLong =
    value.kind === 'known' && !isTypedArray(value.value) && (lengthOf(value.value) ?? 0) > MOST_COPIED_ELEMENTS;
  if (isLong) {
    throw new Unsupported(
      `reads an ordinary array of more than ${MOST_COPIED_ELEMENTS} elements; use a typed array, best from share()`,
    );
  }
}

/** The object whose properties a list or a captured array has. */
export const holderOf = (value: Value): object | undefined =>
  value.kind === 'list'
    ? Array.prototype
    : value.kind === 'known' && !isPrimitive(value.value)
      ? (value.value as object)
      : undefined;

export interface Iterated {
  readonly sequence: Sequence;
  /** Which of an item and its index an iterator gives. */
  readonly part: string;
}

/** What `for...of` gets from a value, or from one of its methods `entries`, `keys` and `values`. */
export function iterated(flow: ControlFlow, value: Value, method?: string): Iterated {
  const holder = holderOf(value);
  const [type, , part] = (holder && builtInAt(holder, method ?? Symbol.iterator)?.split('.')) ?? [];
  const isIterator = ['entries', 'keys', 'values'].includes(part);
  if (holder && isIterator && (type === 'Set' || type === 'Map')) {
    const sequence = flow.remember(holder, `iterator ${part}`, () => {
      const { keys, values } = entriesOf(holder, type);
      if (part !== 'entries') return fixedSequence(part === 'keys' ? keys : values);
      return { length: keys.length, item: (at: number) => list([known(keys[at], true), known(values[at], true)]) };
    });
    return { sequence, part: 'values' };
  }
  assertIndexable(value);
  const sequence = isIterator ? sequenceOf(flow, value) : undefined;
  if (sequence) return { sequence, part };
  throw new Unsupported('walks something other than one array, Set or Map; make an array of it outside the lambda');
}

/** All that a spread or an array pattern gets from a value, up to `most` items. */
export function itemsOf(flow: ControlFlow, value: Value, most = Infinity): Value[] {
  const { sequence, part } = iterated(flow, value);
  const length = Math.min(sequence.length, most);
  if (length > MOST_UNROLLED || part !== 'values') {
    throw new Unsupported(`spreads more than ${MOST_UNROLLED} values; walk them with \`for...of\``);
  }
  return Array.from({ length }, (_, at) => sequence.item(at));
}

/** The item at an index that differs from element to element. An index out of bounds refuses the block. */
export function itemAt(flow: ControlFlow, { contents, length, item }: Sequence, index: Value): Value {
  const { graph } = flow;
  if (contents) return pick(flow, contents, index);
  if (length > MOST_UNROLLED) throw new Unsupported(TOO_LARGE);
  const real = graph.toReal(nodeOf(graph, index));
  const tests = Array.from({ length }, (_, at) => graph.test('eq', real, realOf(graph, known(at))));
  const outside = graph.under(graph.all(tests.map((test) => graph.not(test))), () => refused(graph));
  return tests.reduceRight((no: Value, test, at) => choose(graph, test, item(at), no), outside);
}

/** The same, but undefined out of bounds. */
export function itemIfInside(flow: ControlFlow, sequence: Sequence, index: Value): Value {
  const { graph } = flow;
  const real = graph.toReal(nodeOf(graph, index));
  const length = nodeOf(graph, known(sequence.length, true));
  const isInside = graph.both(graph.test('le', graph.constant(0), real), graph.test('lt', real, length));
  return choose(
    graph,
    isInside,
    graph.under(isInside, () => itemAt(flow, sequence, index)),
    known(undefined),
  );
}

export interface WalkOptions {
  /** The variables that `visit` assigns. */
  readonly assigned?: readonly Variable[];
  /** How `explain()` quotes the walk, if it becomes a loop. */
  readonly text: string;
  readonly first?: number;
}

/** Reads `visit` for the items in turn. It may leave the walk, and then keeps those states for the caller to meet. */
export function walk(
  flow: ControlFlow,
  sequence: Sequence,
  visit: (item: Value, index: Value) => void,
  { assigned = [], text, first = 0 }: WalkOptions,
): void {
  const { graph, unrolled } = flow;
  const { length, contents } = sequence;
  const isShort = length * (contents ? unrolled : 1) <= MOST_UNROLLED;
  if (isShort) {
    flow.unrolled *= length;
    for (let at = first; at < length && flow.isReachable; at++) visit(sequence.item(at), known(at));
    flow.unrolled = unrolled;
    return;
  }
  if (!contents) throw new Unsupported(`walks more than ${MOST_UNROLLED} pairs or results; walk an array of numbers`);
  flow.firstLoop ??= text;
  const counter: Variable = { isConstant: false };
  const ends: State[] = [];
  flow.variables.set(counter, known(first));
  addLoop(flow, [counter, ...assigned], () => {
    const index = flow.read(counter);
    const [stays, leaves] = flow.split(binary(graph, '<', index, known(length, true)));
    ends.push(...leaves);
    flow.meet(stays);
    visit(pick(flow, contents, index), index);
    if (flow.isReachable) flow.variables.set(counter, binary(graph, '+', index, known(1)));
  });
  flow.meet(ends);
}
