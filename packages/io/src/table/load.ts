import type { NumericArray, NumericKind } from '@fanfold/streams/internal';
import { sharedArray } from '@fanfold/workers';
import { describeValue, schedulerOf } from '@fanfold/workers/internal';
import { writerFor } from '../cells/writers.ts';
import type { Format, Request } from '../scan/format.ts';
import { findColumn } from './column-names.ts';
import { checkByRules } from './options.ts';

export interface LoadedArrays {
  int32: Int32Array;
  int64: BigInt64Array;
  float64: Float64Array;
}

/** Options of `load()`. */
export interface LoadOptions<Type extends keyof LoadedArrays = keyof LoadedArrays> {
  /** The type of the result, `'float64'` by default. A value that does not fit exactly is an error. */
  readonly as?: Type | undefined;
  /** What a missing cell becomes. Without it, that is NaN in doubles and an error in integers. */
  readonly fill?: (Type extends 'int64' ? bigint | number : number) | undefined;
}

const KINDS: Record<keyof LoadedArrays, NumericKind> = { int32: 'int', int64: 'long', float64: 'double' };
const ARRAYS = { int: Int32Array, long: BigInt64Array, double: Float64Array };

const LOAD_RULES = {
  as: { expected: "'int32', 'int64' or 'float64'", accepts: (value: unknown) => Object.hasOwn(KINDS, value as string) },
  fill: { expected: 'a number', accepts: (value: unknown) => typeof value === 'number' || typeof value === 'bigint' },
};

/** Joins the parts in shared memory, emptying the list so that each can be collected once it is copied. */
export function joinShared(kind: NumericKind, parts: NumericArray[]): NumericArray {
  let end = parts.reduce((length, part) => length + part.length, 0);
  const whole = sharedArray<NumericArray>(ARRAYS[kind], end);
  for (let part = parts.pop(); part; part = parts.pop()) {
    end -= part.length;
    whole.set(part as never, end);
  }
  return whole;
}

export async function loadColumn(format: Format, name: string, options: LoadOptions): Promise<NumericArray> {
  checkByRules('load', options, LOAD_RULES);
  const { as = 'float64', fill } = options;
  const kind = KINDS[as];
  const missing = fill ?? (kind === 'double' ? Number.NaN : 'refuse');
  const request: Request = { column: findColumn(format, name), kind, missing, isExact: true };
  try {
    if (fill !== undefined) writerFor(request).put(fill);
  } catch {
    throw new RangeError(`The fill option must fit in '${as}', and ${describeValue(fill)} does not`);
  }
  const parts: NumericArray[] = [];
  for await (const { columns } of format.scan([request], { scheduler: schedulerOf(undefined) }))
    parts.push(columns[0].values as NumericArray);
  return joinShared(kind, parts);
}
