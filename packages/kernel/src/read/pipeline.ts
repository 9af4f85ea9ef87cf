import type { AnyFunction } from '@fanfold/lambdas/startup';
import { ARRAYS, type Id, INT32, INT64, SAFE } from '../graph.ts';
import type { KernelRequest, KernelStage, Mapping, NumericKind } from '../kernel.ts';
import type { Builder } from './builder.ts';
import { call } from './calls.ts';
import type { ControlFlow } from './control-flow.ts';
import { numberIn } from './entries.ts';
import { Unsupported } from './unsupported.ts';
import {
  bigint,
  choicesOf,
  distribute,
  isNullish,
  known,
  nodeOf,
  number,
  timeOf,
  truthOf,
  typeOf,
  type Value,
} from './values.ts';

/** An element of a numeric stream. Its node is a real in a Double stream, and otherwise an integer. */
export interface NumericElement {
  readonly kind: NumericKind;
  readonly id: Id;
}

export type Element = NumericElement | { readonly kind: 'object'; readonly value: Value };

export function admit(graph: Builder, value: Value, kind: NumericKind): NumericElement {
  const admitted = distribute(graph, value, (given) => {
    const one = given.kind === 'entry' ? numberIn(graph, given) : given;
    const type = typeOf(one);
    if (isNullish(one) && value.kind === 'either') {
      graph.refuse();
      return known(kind === 'double' ? 0 : 0n);
    }
    if (type !== 'number' && (type !== 'bigint' || kind !== 'long')) {
      const wanted = kind === 'long' ? 'bigint' : 'number';
      throw new Unsupported(`gives a value of type ${type}, and only a ${wanted} is compiled here; return a ${wanted}`);
    }
    const id = nodeOf(graph, one);
    if (kind === 'double') return number(id);
    return bigint(graph.narrow(id, kind === 'int' ? INT32 : type === 'bigint' ? INT64 : SAFE));
  });
  return { kind, id: nodeOf(graph, admitted) };
}

export function valueOfElement(graph: Builder, element: Element): Value {
  if (element.kind === 'object') return element.value;
  return element.kind === 'long' ? bigint(element.id) : number(graph.toReal(element.id));
}

function applyMapping(flow: ControlFlow, element: Element, { fn, to, seed }: Mapping): Element {
  const { graph } = flow;
  let value = valueOfElement(graph, element);
  if (fn) value = call(flow, known(fn), seed === undefined ? [value] : [known(seed), value]);
  else if (to === 'double') value = number(graph.toReal((element as NumericElement).id));
  return to === 'object' ? { kind: to, value: settledValue(value) } : admit(graph, value, to);
}

/** A captured object may be a promise, which is an error. */
export function settledValue(value: Value): Value {
  for (const one of choicesOf(value)) {
    if (typeOf(one) === 'object' && one.kind === 'known' && one.value && !timeOf(one)) {
      throw new Unsupported('gives a captured object; return a number, a string or a new object');
    }
  }
  return value;
}

export function applyTest(flow: ControlFlow, value: Value, test: AnyFunction): Id {
  const { graph } = flow;
  const truth = distribute(graph, call(flow, known(test), [value], true), (one) => {
    if (one.kind === 'known' && typeof one.value === 'object' && one.value) graph.refuse();
    return truthOf(graph, one);
  });
  return nodeOf(graph, truth);
}

export function readSource(flow: ControlFlow, { source, kind }: KernelRequest): Element {
  const { graph, inputs } = flow;
  if (typeof source !== 'string' || source in ARRAYS) {
    const value = typeof source === 'string' ? inputs.source(source) : flow.source.open(source);
    return kind === 'object' ? { kind, value } : admit(graph, value, kind);
  }
  if (kind === 'object')
    throw new Unsupported('reads objects one by one; cache() holds them as columns, which compile');
  if (source !== 'range') throw new Unsupported('reads an ordinary array; use a typed array, best from share()');
  const position = graph.add('position', 'integer', []);
  return { kind, id: kind === 'double' ? graph.toReal(position) : position };
}

/** Finds the edge nearest to the value by arithmetic, and lets the edge itself decide on which side the value is. */
function findBin(
  { graph, inputs }: ControlFlow,
  element: NumericElement,
  stage: KernelStage & { type: 'bin' },
): Element {
  const { edges, refusesEdges } = stage;
  const bins = edges.length - 1;
  const value = graph.toReal(element.id);
  const [min, max, scale] = [edges[0], edges[bins], bins / (edges[bins] - edges[0])].map((x) => graph.parameter(x));
  graph.path = [...graph.path, graph.both(graph.test('le', min, value), graph.test('le', value, max))];
  const place = graph.op('add', graph.op('mul', graph.op('sub', value, min), scale), graph.constant(0.5));
  const nearest = graph.narrow(graph.op('floor', place), INT32);
  const edge = nodeOf(graph, inputs.element(edges.with(bins, Infinity), bigint(nearest)));
  if (refusesEdges) graph.refuse(graph.either(graph.test('eq', value, edge), graph.test('eq', value, max)));
  const below = graph.select(graph.test('lt', value, edge), graph.constant(1n), graph.constant(0n));
  return { kind: 'int', id: graph.wrap(graph.op('sub', nearest, below), INT32) };
}

export function readStage(flow: ControlFlow, element: Element, stage: KernelStage): Element {
  const { graph } = flow;
  if (stage.type === 'map') return applyMapping(flow, element, stage);
  if (stage.type === 'bin') return findBin(flow, element as NumericElement, stage);
  const holds = applyTest(flow, valueOfElement(graph, element), stage.fn);
  if (stage.type === 'require') {
    graph.refuse(graph.not(holds));
  } else {
    graph.path = [...graph.path, stage.keep ? holds : graph.not(holds)];
    graph.effects.push({ type: 'exit', when: graph.when, firstNode: graph.nodes.length });
  }
  return element;
}
