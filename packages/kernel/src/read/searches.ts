// Finds a value among the keys of a Set, a Map or an array. A few keys are compared one by one. Integers that lie close
// together index a table, and any other numbers are hashed.

import { type Id, INT32, INT64, UINT32 } from '../graph.ts';
import { fitsPrivately } from '../run/placement.ts';
import { type Contents, TOO_LARGE } from './collections.ts';
import type { ControlFlow } from './control-flow.ts';
import { buildCuckoo, candidateSlots, type Keys, slotCountFor } from './cuckoo.ts';
import { binary, unary } from './operators.ts';
import { pick } from './tables.ts';
import { Unsupported } from './unsupported.ts';
import {
  bigint,
  boolean,
  type Computed,
  choose,
  distribute,
  isInt32,
  isInt64,
  known,
  nodeOf,
  truthOf,
  typeOf,
  type Value,
} from './values.ts';

const MOST_COMPARED = 8;
const MOST_STRINGS_COMPARED = 32;

export interface Search {
  readonly length: number;
  /** Set where the keys are the same for every element. */
  readonly contents?: Contents | undefined;
  /** The key at a position. */
  item(at: number): Value;
  /** Tells this search from others among the same keys. */
  readonly name: string;
  /** What a match at a position gives. Without it, the search gives whether there is one. */
  readonly result?: (at: number) => unknown;
  readonly absent?: unknown;
  /** Whether NaN matches nothing, as for `indexOf`. */
  readonly isStrict?: boolean;
  /** Whether the last of equal keys counts, and not the first. */
  readonly isBackward?: boolean;
}

/** The distinct keys of one type, other than NaN, with their positions. */
interface Candidates {
  readonly keys: Keys;
  readonly positions: readonly number[];
  readonly notANumberAt: number | undefined;
}

const resultAt = ({ result, absent }: Search, at: number | undefined): unknown =>
  result ? (at === undefined ? absent : result(at)) : at !== undefined;

function positionsOf({ length, isBackward }: Search, counts: (at: number) => boolean): number[] {
  const positions: number[] = [];
  for (let at = 0; at < length; at++) if (counts(at)) positions.push(at);
  return isBackward ? positions.reverse() : positions;
}

function compareEach({ graph }: ControlFlow, search: Search, positions: readonly number[], key: Value): Value {
  const holds = (test: Value): Id => nodeOf(graph, truthOf(graph, test));
  const isNotANumber = (value: Value): Id => holds(unary(graph, '!', binary(graph, '===', value, value)));
  return positions.reduceRight(
    (no: Value, at) => {
      const item = search.item(at);
      const mayBeNaN = !search.isStrict && (item.kind !== 'known' || Number.isNaN(item.value));
      const isEqual = holds(binary(graph, '===', key, item));
      const test = mayBeNaN ? graph.either(isEqual, graph.both(isNotANumber(key), isNotANumber(item))) : isEqual;
      return choose(graph, test, known(resultAt(search, at), true), no);
    },
    known(resultAt(search, undefined)),
  );
}

function candidatesOf(
  search: Search,
  contents: Contents,
  positions: readonly number[],
  areBigints: boolean,
): Candidates {
  const firsts = new Map<unknown, number>();
  for (const at of positions) if (!firsts.has(contents[at])) firsts.set(contents[at], at);
  const notANumberAt = search.isStrict ? undefined : firsts.get(Number.NaN);
  firsts.delete(Number.NaN);
  const list = [...firsts.keys()];
  const Type = areBigints ? BigInt64Array : list.every(isInt32) ? Int32Array : Float64Array;
  return { keys: new (Type as Int32ArrayConstructor)(list as number[]), positions: [...firsts.values()], notANumberAt };
}

/** A way to read the result of a search for a key's node. */
type Reader = (key: Computed) => Value;

function directReader(flow: ControlFlow, search: Search, { keys, positions }: Candidates): Reader | undefined {
  if (!(keys instanceof Int32Array)) return undefined;
  const { graph } = flow;
  const least = keys.reduce((a, b) => Math.min(a, b), keys[0] ?? 0);
  const span = keys.reduce((a, b) => Math.max(a, b), least) - least + 1;
  // The place after the last stands for every key outside.
  const placeOf = ({ id }: Computed): Id => {
    const [whole, end] = [graph.wrap(id, INT32), graph.parameter(BigInt(span))];
    const offset = graph.wrap(graph.op('sub', whole, graph.parameter(BigInt(least))), UINT32);
    return graph.select(graph.test('eq', graph.toReal(whole), id), graph.op('min', offset, end), end);
  };
  if (search.result) {
    if (span > Math.max(2 ** 14, Math.min(4 * keys.length, 2 ** 19))) return undefined;
    const results = new Array(span + 1).fill(search.absent);
    for (const [at, key] of keys.entries()) results[key - least] = search.result(positions[at]);
    return (key) => pick(flow, results, bigint(placeOf(key)));
  }
  if (span <= 2 ** 17) {
    const flags = new Uint8Array(span + 1);
    for (const key of keys) flags[key - least] = 1;
    return (key) => truthOf(graph, pick(flow, flags, bigint(placeOf(key))));
  }
  if (span > Math.min(128 * keys.length, 2 ** 25)) return undefined;
  const bits = new Uint8Array((span >> 3) + 1);
  for (const key of keys) bits[(key - least) >> 3] |= 1 << ((key - least) & 7);
  return (key) => {
    const place = placeOf(key);
    const byte = nodeOf(graph, pick(flow, bits, bigint(graph.op('shr', place, graph.constant(3n)))));
    const shifted = graph.op('shr', graph.wrap(byte, INT32), graph.op('and', place, graph.constant(7n)));
    return boolean(graph.test('truthy', graph.op('and', shifted, graph.constant(1n))));
  };
}

function hashedReader(flow: ControlFlow, search: Search, { keys, positions }: Candidates): Reader {
  const { graph } = flow;
  const table = fitsPrivately(slotCountFor(keys.length) * keys.BYTES_PER_ELEMENT) ? buildCuckoo(keys) : undefined;
  if (!table) throw new Unsupported(TOO_LARGE);
  const results = search.result && Array.from(table.positions, (at) => resultAt(search, positions[at]));
  return ({ kind, id }) => {
    let bits = id;
    // Adding 0 turns -0 into 0.
    if (keys instanceof Float64Array) bits = graph.add('bits', 'integer', [graph.op('add', id, graph.constant(0))]);
    else if (kind === 'number') bits = graph.wrap(id, INT32);
    const slots = candidateSlots(graph, table, bits);
    const [isFirst, isSecond] = slots.map((slot) =>
      graph.test('eq', nodeOf(graph, pick(flow, table.slots, bigint(slot))), id),
    );
    const isFound = graph.either(isFirst, isSecond);
    if (!results) return boolean(isFound);
    const found = pick(flow, results, bigint(graph.select(isFirst, slots[0], slots[1])));
    return choose(graph, isFound, found, known(search.absent));
  };
}

function tableReader(flow: ControlFlow, search: Search, contents: Contents, type: string): Reader {
  const { graph } = flow;
  const positions = positionsOf(search, (at) => typeof contents[at] === type);
  if (positions.length <= MOST_COMPARED) return (key) => compareEach(flow, search, positions, key);
  const areBigints = type === 'bigint';
  const held = areBigints ? positions.filter((at) => isInt64(contents[at])) : positions;
  const candidates = candidatesOf(search, contents, held, areBigints);
  const read: Reader =
    candidates.keys.length === 0
      ? () => known(resultAt(search, undefined))
      : (directReader(flow, search, candidates) ?? hashedReader(flow, search, candidates));
  if (areBigints) return ({ id }) => read(bigint(graph.narrow(id, INT64)));
  const { notANumberAt } = candidates;
  if (notANumberAt === undefined) return read;
  const onNaN = known(resultAt(search, notANumberAt), true);
  return (key) => choose(graph, graph.test('eq', key.id, key.id), read(key), onNaN);
}

function findOne(flow: ControlFlow, search: Search, key: Value): Value {
  const { contents, name, isStrict } = search;
  if (contents && key.kind === 'known') {
    const matches = (at: number) => contents[at] === key.value || (!isStrict && Object.is(contents[at], key.value));
    return known(resultAt(search, positionsOf(search, matches)[0]), true);
  }
  if (contents && (key.kind === 'number' || key.kind === 'bigint')) {
    return flow.remember(contents, `${name} ${key.kind}`, () => tableReader(flow, search, contents, key.kind))(key);
  }
  // An object that the lambda has made is none of the captured ones.
  const mayMatch = (at: number) =>
    !contents || key.kind === 'entry' || (key.kind === 'boolean' && typeof contents[at] === typeOf(key));
  const positions = positionsOf(search, mayMatch);
  if (positions.length > MOST_STRINGS_COMPARED) {
    throw new Unsupported(`compares more than ${MOST_STRINGS_COMPARED} values one by one; search a captured Set`);
  }
  return compareEach(flow, search, positions, key);
}

export function find(flow: ControlFlow, search: Search, key: Value): Value {
  return distribute(flow.graph, key, (one) => findOne(flow, search, one));
}
