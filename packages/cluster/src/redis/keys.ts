import { describeValue } from '@fanfold/workers/internal';
import { ClusterError } from '../errors.ts';

/** The version of every key and message. docs/cluster.md describes it. */
export const FORMAT = 1;
/** The version of a table's manifest. A release that knows only datasets of numbers refuses it. */
export const TABLE_FORMAT = 2;

export function unknownFormat(what: string, found: unknown, known = `format ${FORMAT}`): ClusterError {
  const message = `${what} has format ${describeValue(found)}, but this release of fanfold reads only ${known}`;
  return new ClusterError('FANFOLD_CLUSTER_FORMAT', `${message}. Upgrade fanfold, or use another prefix.`);
}

/** Where everything is in Redis. A user's names are written as JSON, since UTF-8 would merge lone surrogates. */
export function keysUnder(prefix: string) {
  const root = `${prefix}:v${FORMAT}`;
  return {
    format: `${prefix}:format`,
    catalog: `${root}:datasets`,
    data: (version: string) => `${root}:data:${version}`,
    atomic: (key: string) => `${root}:atomic:${JSON.stringify(key)}`,
    receipt: (sender: string) => `${root}:receipt:${sender}`,
    nodes: `${root}:nodes`,
    query: (id: string) => `${root}:query:${id}`,
    assignment: (client: string, call: number) => `${root}:assignment:${client}:${call}`,
    result: (client: string, call: number) => `${root}:result:${client}:${call}`,
    replies: (client: string) => `${root}:replies:${client}`,
    queues: `${root}:queue`,
  };
}

export type Keys = ReturnType<typeof keysUnder>;
