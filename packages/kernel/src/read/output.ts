// Reads the end of a pipeline: the values that are worked out for each element, and their totals or columns.

import type { AnyFunction } from '@fanfold/lambdas/startup';
import type { ColumnLayout, OutputLayout } from '../code.ts';
import type { Graph, Id } from '../graph.ts';
import { MOST_TOTALS } from '../header.ts';
import type { KernelOutput, KernelValue } from '../kernel.ts';
import type { Builder } from './builder.ts';
import { call } from './calls.ts';
import { ColumnWriter, isRecord, storedForm } from './column-writer.ts';
import type { ControlFlow } from './control-flow.ts';
import { spelledOut } from './entries.ts';
import { admit, applyTest, type Element, settledValue, valueOfElement } from './pipeline.ts';
import { type Stored, storedTest } from './stored.ts';
import { layOutStores } from './stores.ts';
import { canTotal, TotalsReader } from './totals.ts';
import { blamingLambda, Unsupported } from './unsupported.ts';
import {
  boolean,
  choicesOf,
  distribute,
  type Entry,
  isNullish,
  known,
  nodeOf,
  number,
  numericOf,
  timeOf,
  truthOf,
  typeOf,
  type Value,
} from './values.ts';

/** The values whose zeros may lose their signs. */
const SIGNLESS = ['key', 'mapKey', 'number'];

export interface OutputNodes extends Pick<Graph, 'reductions' | 'columns'> {
  readonly layout: OutputLayout;
}

interface Worked {
  readonly value: Value;
  /** The node that says where it has been worked out. */
  readonly when: Id;
  stored?: Stored;
}

function asNumber(graph: Builder, value: Value): Value {
  if (value.kind === 'entry') return distribute(graph, spelledOut(graph, value), (one) => asNumber(graph, one));
  const type = typeOf(value);
  if (isNullish(value)) return known(undefined);
  if (type === 'boolean') return numericOf(graph, value);
  if (type === 'number' || type === 'bigint') return value;
  throw new Unsupported(`gives a value of type ${type}; return a number`);
}

function asCounted(graph: Builder, given: Value): Value {
  const value = timeOf(given) ?? given;
  if (value.kind === 'entry') {
    graph.refuse(value.is('object'));
    return distribute(graph, spelledOut(graph, value, known(true)), (one) => asCounted(graph, one));
  }
  if (value.kind === 'known') return known(value.value != null && value.value !== false && !Number.isNaN(value.value));
  if (value.kind === 'number') return boolean(graph.test('eq', value.id, value.id));
  return value.kind === 'boolean' ? value : known(true);
}

function work(flow: ControlFlow, { fn, as }: KernelValue, given: Value, when: Id): Worked {
  const { graph } = flow;
  if (as === 'operand') {
    const difference = call(flow, known(fn), [given, given]);
    const node = difference.kind === 'number' ? graph.nodes[difference.id] : undefined;
    return {
      value: node?.op === 'sub' && node.args[0] === node.args[1] ? number(node.args[0]) : known(Number.NaN),
      when,
    };
  }
  const result = (): Value => (fn ? call(flow, known(fn), [given]) : given);
  if (as === 'int' || as === 'long' || as === 'double') {
    const element = admit(graph, result(), as);
    return { value: valueOfElement(graph, element), when, stored: element };
  }
  if (as === 'test' || as === 'counted') {
    const counted = (): Value => distribute(graph, settledValue(result()), (one) => asCounted(graph, one));
    const holds = graph.both(
      when,
      as === 'test' && fn
        ? applyTest(flow, given, fn)
        : nodeOf(graph, as === 'test' ? truthOf(graph, given) : counted()),
    );
    return { value: boolean(holds), when, stored: storedTest(graph, holds) };
  }
  const value = settledValue(result());
  const isObject = ({ kind }: Value): boolean =>
    kind === 'record' || kind === 'list' || (kind === 'date' && as === 'mapKey');
  if (as !== 'value' && choicesOf(value).some(isObject)) {
    throw new Unsupported('gives an object, which is like no other; return a number or a string');
  }
  // A column of numbers stays as it is, since a missing cell is passed over whatever it stands for.
  const column = flow.source.columnOf(value);
  const isReady = as !== 'number' || (column !== undefined && !flow.source.forms[column].holds);
  return { value: isReady ? value : distribute(graph, value, (one) => asNumber(graph, one)), when };
}

/** The result of an action is dropped, unless it is a promise. */
function readAction(flow: ControlFlow, element: Element, action: AnyFunction): OutputNodes {
  const { graph } = flow;
  flow.mayStore = true;
  distribute(graph, settledValue(call(flow, known(action), [valueOfElement(graph, element)])), (result) => {
    if (typeOf(result) === 'entry') graph.refuse((result as Entry).is('object'));
    return known(undefined);
  });
  const writer = new ColumnWriter(flow);
  const stores = layOutStores(flow, (column) => writer.write(column));
  return { reductions: [], columns: writer.columns, layout: { columns: [], totals: undefined, stores } };
}

export function readOutput(flow: ControlFlow, element: Element, output: KernelOutput): OutputNodes {
  if (output.action) return readAction(flow, element, output.action);
  const { graph } = flow;
  const { values = [], totals, columns = [] } = output;
  const always = graph.constant(true);
  const worked: Worked[] = [{ value: valueOfElement(graph, element), when: always }];
  if (element.kind !== 'object') worked[0].stored = element;
  const passing = (guard = -1): Id => (guard < 0 ? always : nodeOf(graph, worked[guard].value));
  for (const value of values) {
    const when = passing(value.guard);
    const read = (): Worked => graph.under(when, () => work(flow, value, worked[value.of].value, when));
    worked.push(blamingLambda(value.fn, read));
  }
  const storedAt = (at: number): Stored => {
    const one = worked[at];
    one.stored ??= blamingLambda(values[at - 1]?.fn, () => graph.under(one.when, () => storedForm(flow, one.value)));
    return one.stored;
  };

  const isNumeric = (at: number): boolean =>
    choicesOf(worked[at].value).every(({ kind }) => kind !== 'entry' && kind !== 'record');
  if (
    totals?.every((total) => [...total.values, ...(total.needs ?? [])].every(isNumeric) && canTotal(total, storedAt))
  ) {
    const reader = new TotalsReader(graph);
    const layouts = totals.map((total) =>
      reader.read(total, total.values.map(storedAt), (total.needs ?? []).map(storedAt), passing(total.guard)),
    );
    const { reductions } = reader;
    if (reductions.length <= MOST_TOTALS) return { reductions, columns: [], layout: { columns: [], totals: layouts } };
  }

  const writer = new ColumnWriter(flow);
  const layouts = columns.map((at): ColumnLayout => {
    const { value, when } = worked[at];
    const as = at === 0 && element.kind === 'object' ? 'value' : values[at - 1]?.as;
    if (isRecord(value)) return graph.under(when, () => writer.records(value));
    const narrows =
      as === 'value' || as === 'comparable' ? 'exactly' : SIGNLESS.includes(as) ? 'unsigned zero' : undefined;
    return writer.cell(value) ?? writer.stored(storedAt(at), narrows);
  });
  const layout = { columns: layouts, positions: writer.positions, totals: undefined };
  return { reductions: [], columns: writer.columns, layout };
}
