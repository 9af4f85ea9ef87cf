import { defineTraveller, type Passport } from '@fanfold/lambdas/startup';
import { defineResidents, limitArguments } from '@fanfold/workers/internal';
import type { KindName } from '../core/kind.ts';
import { kindOf, type Pipeline, pipelineOf } from '../core/pipeline.ts';
import { leavesOf, pipelineUses } from '../plan/uses.ts';
import { STREAM_METHODS, STREAM_SOURCES } from './arities.ts';

type StreamClass = new (pipeline: Pipeline) => object;

// The code that makes a stream lies below the classes, and finds them here.
const classes: Partial<Record<KindName, StreamClass>> = {};

export function streamOf<Stream>(pipeline: Pipeline): Stream {
  return new (classes[kindOf(pipeline)] as StreamClass)(pipeline) as Stream;
}

/** Registers a stream class, makes its methods refuse extra arguments, and lets lambdas on workers use it. */
export function defineStreamClass(kind: KindName, name: string, type: { prototype: object }): void {
  limitArguments(type, STREAM_SOURCES, { isDetachable: true });
  limitArguments(type.prototype, STREAM_METHODS);
  classes[kind] = type as unknown as StreamClass;
  const statics = Object.getOwnPropertyNames(type).map((key) => [`${name}.${key}`, Reflect.get(type, key)]);
  defineResidents({
    [name]: type,
    ...Object.fromEntries(statics.filter(([, member]) => typeof member === 'function')),
  });
}

/** Options mean nothing to a stream that a lambda hands to `flatMap`. */
function withoutOptions({ source, stages }: Pipeline): Pipeline {
  const bare = source.type === 'concat' ? { ...source, parts: source.parts.map(withoutOptions) } : source;
  return { ...pipelineOf(bare), stages };
}

/** How a stream that a lambda has captured reaches a worker, or why it cannot. */
export function passportOf(pipeline: Pipeline): Passport | string {
  if (pipeline.closeHandlers.length > 0) return 'it has close handlers';
  if (pipeline.stages.some(({ grouping }) => grouping)) return 'it has groupBy, whose collectors stay on this thread';
  const isLocal = leavesOf(pipeline.source).some(({ type }) => type === 'asyncIterable' || type === 'external');
  if (isLocal) return 'its source can be read on this thread only';
  const lambdas = pipelineUses(pipeline).map(({ fn, roles }) => [fn, roles] as const);
  return { type: 'stream', state: withoutOptions(pipeline), isShared: false, lambdas };
}

defineTraveller<Pipeline>('stream', streamOf);
