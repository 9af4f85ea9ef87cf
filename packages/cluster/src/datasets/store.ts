import { RemoteDoubleStream, RemoteIntStream, RemoteLongStream, RemoteStream } from '@fanfold/streams';
import { kindOf, type Pipeline, pipelineIn } from '@fanfold/streams/internal';
import { checkOptions, checkWhole, describeValue, isTypedArray, typedArrayName } from '@fanfold/workers/internal';
import type { Connection } from '../redis/connection.ts';
import { ARRAYS, type DatasetType } from './column-bytes.ts';
import { replace } from './staging.ts';
import { writeNumbers } from './write-numbers.ts';
import { writeTable } from './write-table.ts';

/** Half of the largest value that Redis takes. */
const MOST_PARTITION_SIZE = 2 ** 25;

const STREAMS = { int32: RemoteIntStream, int64: RemoteLongStream, float64: RemoteDoubleStream };
const TYPES_OF_KINDS = { int: 'int32', long: 'int64', double: 'float64', object: undefined } as const;

/** A stream, an array or another iterable: of numbers, of rows, or of other primitives. */
export type Storable = Iterable<unknown> | AsyncIterable<unknown>;

/** Options of `store()`. */
export interface StoreOptions {
  /** For numbers. The default follows a stream's or a typed array's class, and is `'float64'` for anything else. */
  readonly as?: DatasetType | undefined;
  /** Elements in a stored partition. The default is as many numbers as fill 16 MiB, or up to 2^19 rows. */
  readonly partitionSize?: number | undefined;
}

/** The first element of an iterable, and one that still gives all of them. Anything else is left for `from` to refuse. */
async function peek(values: Storable): Promise<[first: IteratorResult<unknown> | undefined, all: Storable]> {
  if (Array.isArray(values)) return [{ done: values.length === 0, value: values[0] }, values];
  if (Object(values) !== values) return [undefined, values];
  const key = Symbol.iterator in values ? Symbol.iterator : Symbol.asyncIterator;
  const iterator = (values as unknown as Record<symbol, (() => Iterator<unknown>) | undefined>)[key]?.();
  if (!iterator) return [undefined, values];
  const first = await iterator.next();
  const waiting = [first];
  const resumed = { next: () => waiting.pop() ?? iterator.next(), return: iterator.return?.bind(iterator) };
  return [first, { [key]: () => resumed } as unknown as Storable];
}

/** The type of numbers, or undefined for a table, with the values to read. */
async function classified(values: Storable): Promise<[DatasetType | undefined, Storable]> {
  const pipeline = pipelineIn(values);
  if (pipeline) return [TYPES_OF_KINDS[kindOf(pipeline)], values];
  if (isTypedArray(values)) {
    const name = typedArrayName(values);
    return [name.startsWith('Big') ? 'int64' : /^(Float|Uint32)/.test(name) ? 'float64' : 'int32', values];
  }
  const [first, all] = await peek(values);
  const areNumbers = !first || first.done || /number|bigint/.test(typeof first.value) || isTypedArray(first.value);
  return [areNumbers ? 'float64' : undefined, all];
}

export async function store(connection: Connection, name: string, given: Storable, options: StoreOptions) {
  checkOptions('store', options, ['as', 'partitionSize']);
  const { as, partitionSize } = options;
  if (as !== undefined && !Object.hasOwn(ARRAYS, as)) {
    throw new TypeError(`store: as must be 'int32', 'int64' or 'float64', not ${describeValue(as)}`);
  }
  if (partitionSize !== undefined) checkWhole('store', 'partitionSize', partitionSize, 1, MOST_PARTITION_SIZE);
  const [type, values] = as ? [as, given] : await classified(given);
  if (type) {
    const batches = STREAMS[type].from(values as never).batches();
    return replace(connection, name, (staged) => writeNumbers(staged, batches, type, partitionSize));
  }
  const pipeline = pipelineIn(RemoteStream.from(values)) as Pipeline;
  return replace(connection, name, (staged) => writeTable(staged, pipeline, partitionSize));
}
