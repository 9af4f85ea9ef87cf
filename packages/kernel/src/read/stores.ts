// A kernel does not store into a shared array itself, since it may yet refuse its block. It writes the indexes and the
// values as columns, and `run/stores.ts` applies those once the block is accepted.

import { isShared, isTypedArray, type TypedArray, typedArrayName } from '@fanfold/workers/internal';
import type { StoreLayout } from '../code.ts';
import { ARRAYS, type Id, INT32, INT64, type OutputColumn } from '../graph.ts';
import type { ControlFlow } from './control-flow.ts';
import { numberIn } from './entries.ts';
import { Unsupported } from './unsupported.ts';
import { bigint, distribute, nodeOf, number, realOf, typeOf, type Value } from './values.ts';

const overlap = (a: TypedArray, b: TypedArray): boolean =>
  a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength;

function complaintAbout(flow: ControlFlow, holder: Value): string | undefined {
  if (holder.kind === 'record' || holder.kind === 'list') {
    return 'changes an object or an array; make a new one, as in `{ ...row, total }`, or use local variables';
  }
  if (holder.kind !== 'known' || !isTypedArray(holder.value) || !isShared(holder.value)) {
    return 'writes outside the lambda; return the value, or store it into a sharedArray() in forEach()';
  }
  if (!flow.mayStore) return 'stores before the end of the pipeline; do that in forEach()';
  return flow.loopDepth > 0
    ? 'stores inside a loop; run forEach() over a range with one element for each store'
    : undefined;
}

/** The column that an array takes as it would take the values themselves. */
function columnFor({ graph }: ControlFlow, array: string, value: Value): OutputColumn {
  const { bounds, bytes } = ARRAYS[array];
  const isLong = bounds !== undefined && bytes === 8;
  const converted = distribute(graph, value, (given) => {
    const one = given.kind === 'entry' ? numberIn(graph, given) : given;
    if (!isLong) return number(realOf(graph, one));
    if (typeOf(one) !== 'bigint')
      throw new Unsupported('stores into an array of bigints; convert the value with BigInt()');
    return bigint(nodeOf(graph, one));
  });
  const node = nodeOf(graph, converted);
  if (isLong) return { node: graph.wrap(node, INT64), array: 'BigInt64Array' };
  const wraps = bounds !== undefined && array !== 'Uint8ClampedArray';
  return wraps ? { node: graph.wrap(node, INT32), array: 'Int32Array' } : { node, array: 'Float64Array' };
}

/** Reads `holder[key] = value`. */
export function store(flow: ControlFlow, holder: Value, key: Value, value: Value): void {
  const { graph, inputs } = flow;
  if (holder.kind === 'either') throw new Unsupported('chooses the array to store into; write a store in each branch');
  const complaint = complaintAbout(flow, holder);
  if (complaint) throw new Unsupported(complaint);
  const array = (holder as { value: TypedArray }).value;
  const index = inputs.indexOf(key);
  const table = inputs.tableIndex(array);
  const { when } = graph;
  const offset = inputs.offsetOf(index);
  const isInStep = offset !== undefined && graph.nodes[when].op === 'live';
  // A typed array ignores a store at -1.
  const place = (): Id => graph.select(when, graph.narrow(index, INT32), graph.constant(-1n));
  flow.stores.push({
    table,
    offset,
    indexes: isInStep ? undefined : { node: place(), array: 'Int32Array' },
    values: columnFor(flow, typedArrayName(array), value),
  });
  inputs.stored.add(array);
}

/** Gives the stores their columns. A block's reads all come before its stores, so they must not depend on those. */
export function layOutStores({ inputs, stores }: ControlFlow, write: (column: OutputColumn) => number): StoreLayout[] {
  const { tables, origins } = inputs;
  return stores.map(({ table, offset, indexes, values }) => {
    const isNear = (other: number | undefined): boolean => other !== undefined && overlap(tables[other], tables[table]);
    if (stores.some((other) => other.table !== table && isNear(other.table))) {
      throw new Unsupported('stores through two views of the same memory; use one array');
    }
    const isOwnCell = (at: number): boolean =>
      origins[at].table === table && inputs.inputs[at].access === 'column' && origins[at].offset === offset;
    if (origins.some((origin, at) => isNear(origin.table) && !isOwnCell(at))) {
      throw new Unsupported("reads other elements' cells of an array that it stores into; store into a second array");
    }
    return { table, values: write(values), ...(indexes ? { indexes: write(indexes) } : { offset }) };
  });
}
