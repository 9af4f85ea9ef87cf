// Picks one of some fixed values by an index that differs from element to element.

import { isTypedArray, type TypedArray } from '@fanfold/workers/internal';
import type { Contents } from './collections.ts';
import type { ControlFlow } from './control-flow.ts';
import { Unsupported } from './unsupported.ts';
import { choose, isInt32, isInt64, known, nodeOf, type Value } from './values.ts';

/** Each value that is no number costs a comparison. */
const MOST_LABELS = 32;

/** Code 0 stands for the entry of `numbers`, and each other code for the label before it. */
interface Coded {
  readonly numbers: TypedArray | undefined;
  readonly codes: Uint8Array;
  readonly labels: readonly Value[];
}

function encode(values: readonly unknown[]): Coded {
  const isNumber = (value: unknown): boolean => typeof value === 'number';
  const isHeld = values.length === 0 || values.some(isNumber) ? isNumber : isInt64;
  const Type =
    isHeld === isInt64 ? BigInt64Array : values.every((x) => !isNumber(x) || isInt32(x)) ? Int32Array : Float64Array;
  const [numbers, codes] = [new Type(values.length), new Uint8Array(values.length)];
  const labels: unknown[] = [];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (isHeld(value)) numbers[at] = value as never;
    else codes[at] = labels.indexOf(value) + 1 || labels.push(value);
    if (labels.length > MOST_LABELS) {
      throw new Unsupported(
        `chooses among more than ${MOST_LABELS} strings or objects; keep the number that you need of each in an array of its own`,
      );
    }
  }
  const hasNumbers = labels.length === 0 || codes.includes(0);
  return { numbers: hasNumbers ? numbers : undefined, codes, labels: labels.map((label) => known(label, true)) };
}

/** `contents[index]`. An index out of bounds refuses the block. */
export function pick(flow: ControlFlow, contents: Contents, index: Value): Value {
  const { graph, inputs } = flow;
  if (isTypedArray(contents)) return inputs.element(contents, index);
  const { numbers, codes, labels } = flow.remember(contents, 'table', () => encode(contents));
  let value: Value | undefined = numbers && inputs.element(numbers, index);
  if (labels.length === 0) return value as Value;
  const code = nodeOf(graph, inputs.element(codes, index));
  for (const [at, label] of labels.entries()) {
    value = value ? choose(graph, graph.test('eq', code, graph.constant(at + 1)), label, value) : label;
  }
  return value as Value;
}
