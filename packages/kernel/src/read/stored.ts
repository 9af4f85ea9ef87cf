// Puts a value, which may be of several types, in the form of a column: numbers with gaps, or codes for labels.

import { ARRAYS, type Id, INT32, INT64, type Input } from '../graph.ts';
import type { NumericKind } from '../kernel.ts';
import type { Builder } from './builder.ts';
import type { ControlFlow } from './control-flow.ts';
import { numberIn } from './entries.ts';
import { Unsupported } from './unsupported.ts';
import {
  bigint,
  boolean,
  choicesOf,
  distribute,
  type Entry,
  isPrimitive,
  known,
  nodeOf,
  number,
  typeOf,
  type Value,
} from './values.ts';

export interface Stored {
  /** A real for `double`, and otherwise an integer that fits the kind. */
  readonly id: Id;
  readonly kind: NumericKind;
  readonly isDate?: boolean;
  /** Where these are given, the value is a code: see `WrittenLayout`. */
  readonly labels?: readonly unknown[];
  readonly expressions?: readonly number[];
  /** Where it is given and false, the value is `absent`. */
  readonly isValid?: Id;
  readonly absent?: unknown;
}

const isNumeric = (value: Value): boolean =>
  value.kind === 'date' || typeOf(value) === 'number' || typeOf(value) === 'bigint';

const isLabel = (value: Value): boolean =>
  value.kind === 'boolean' || (value.kind === 'known' && isPrimitive(value.value) && typeof value.value !== 'symbol');

const isEntry = (value: Value): value is Entry => value.kind === 'entry' && value.likely !== 'object';

/** As 1 or 0. */
export function storedTest(graph: Builder, test: Id): Stored {
  return { id: graph.select(test, graph.constant(1n), graph.constant(0n)), kind: 'int' };
}

/** An entry's place among the results of its expression. The first is that of a missing cell. */
function slotOf({ graph, source }: ControlFlow, entry: Entry): Id {
  graph.refuse(entry.is('object'));
  const slot = graph.op('add', source.stored(entry.column), graph.constant(1n));
  const isValid = source.isValid(entry.column);
  return isValid === undefined ? slot : graph.select(isValid, slot, graph.constant(0n));
}

function labelled(flow: ControlFlow, value: Value): Stored {
  const { graph } = flow;
  const choices = choicesOf(value);
  const labels: unknown[] = choices.some(({ kind }) => kind === 'boolean') ? [false, true] : [];
  const placeOf = (label: unknown): number => labels.findIndex((held) => Object.is(held, label));
  for (const one of choices) if (one.kind === 'known' && placeOf(one.value) < 0) labels.push(one.value);
  const expressions = [...new Set(choices.filter(isEntry).map(({ expression }) => expression))];
  const constant = (code: number): Id => graph.constant(BigInt(code));
  const code = distribute(graph, value, (one) => {
    if (one.kind === 'known') return bigint(constant(placeOf(one.value)));
    if (one.kind !== 'entry') return bigint(storedTest(graph, nodeOf(graph, one)).id);
    const first = constant(labels.length + expressions.indexOf(one.expression));
    return bigint(
      graph.wrap(graph.op('add', graph.op('mul', slotOf(flow, one), constant(expressions.length)), first), INT32),
    );
  });
  return { id: nodeOf(graph, code), kind: 'int', labels, expressions };
}

/** The integer that a real was made from, if that has 32 bits. */
export function intBehind(graph: Builder, inputs: readonly Input[], id: Id): Id | undefined {
  const { op, args } = graph.nodes[id];
  if (op !== 'toReal') return undefined;
  const source = graph.nodes[args[0]];
  const isRead = source.op === 'column' || source.op === 'lookup';
  const bounds = isRead ? ARRAYS[inputs[source.index as number].array].bounds : source.bounds;
  return bounds && bounds.lo >= INT32.lo && bounds.hi <= INT32.hi ? args[0] : undefined;
}

export function storedValue(flow: ControlFlow, given: Value): Stored {
  const { graph } = flow;
  if (choicesOf(given).some(({ kind }) => kind === 'list')) {
    throw new Unsupported('gives arrays, which cannot leave a kernel; give objects such as `{ key, value }`');
  }
  const areLabels = choicesOf(given).every((one) => isLabel(one) || isEntry(one));
  if (areLabels && !choicesOf(given).every(isNumeric)) return labelled(flow, given);

  const value = distribute(graph, given, (one) => (one.kind === 'entry' ? numberIn(graph, one) : one));
  const choices = choicesOf(value);
  const numeric = choices.filter(isNumeric);
  const others = choices.filter((one) => !isNumeric(one));
  const absent = others[0]?.kind === 'known' ? others[0].value : undefined;
  const type = numeric[0] && typeOf(numeric[0]);
  const hasOneGap = others.every((one) => isLabel(one) && one.kind === 'known' && one.value === absent);
  if (!hasOneGap || numeric.some((one) => typeOf(one) !== type)) {
    throw new Unsupported(
      'may give objects, or values of several types; return only numbers, only bigints, only dates or only strings',
    );
  }
  const filled = distribute(graph, value, (one) => {
    if (!isNumeric(one)) return known(type === 'bigint' ? 0n : 0);
    if (one.kind === 'date') return number(one.time);
    return type === 'bigint' ? bigint(graph.narrow(nodeOf(graph, one), INT64)) : one;
  });
  const kind = type === 'bigint' ? 'long' : 'double';
  const stored: Stored = { id: nodeOf(graph, filled), kind, isDate: type === 'object' };
  if (others.length === 0) return stored;
  const isValid = distribute(graph, value, (one) => boolean(graph.constant(isNumeric(one))));
  return { ...stored, isValid: nodeOf(graph, isValid), absent };
}
