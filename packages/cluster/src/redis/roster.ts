// Which nodes are running. Each posts a signed record, its card, in a sorted set, scored by when it lapses.
import { createHash } from 'node:crypto';
import { STREAM_PROGRAM } from '@fanfold/streams/internal';
import type { Environment } from '../environment/environment.ts';
import type { Connection } from './connection.ts';

export const HEARTBEAT_MS = 1000;
/** A node that is silent for this long loses its card and its jobs. */
export const LAPSE_MS = 5000;

const NOW = `local time = redis.call('TIME') local now = time[1] * 1000 + math.floor(time[2] / 1000)`;
const POST = `${NOW} return {now, redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])}`;
const LIVE = `${NOW} return {now, redis.call('ZRANGEBYSCORE', KEYS[1], now + 1, '+inf')}`;

export interface Member {
  /** The node's id, which is also the name of its own queue. */
  readonly id: string;
  readonly workers: number;
  /** Identifies the build. Lambdas and kernels travel in internal forms, so only the same build may run them. */
  readonly engine: string;
  readonly environment: Environment;
}

let engine: string | undefined;

export function ownEngine(): string {
  engine ??= createHash('sha256').update(STREAM_PROGRAM.source).digest('hex').slice(0, 16);
  return engine;
}

/** The queue of work that any node may take. One with another secret or build is on another, and so takes none. */
export function sharedQueueName({ seal }: Connection): string {
  return seal.nameFor(`queue ${ownEngine()}`);
}

/** The queues' names are in the clear, so that any node can clear up after it. */
export function cardOf(connection: Connection, member: Member): string {
  return [member.id, sharedQueueName(connection), connection.seal.close('card', member).toString('base64')].join(' ');
}

export function queuesOn(card: string): { own: string; shared: string } {
  const [own, shared] = card.split(' ');
  return { own, shared };
}

/** Throws unless the card was made with this connection's secret. */
export function memberOn({ seal }: Connection, card: string): Member {
  return seal.open('card', Buffer.from(card.split(' ')[2] ?? '', 'base64'));
}

export async function postCard(connection: Connection, card: string, lifeMs: number) {
  const [now, added] = await connection.script<number[]>(POST, [connection.keys.nodes], card, lifeMs);
  return { now, isNew: added === 1 };
}

export async function liveCards(connection: Connection) {
  const [now, cards] = await connection.script<[number, string[]]>(LIVE, [connection.keys.nodes]);
  return { now, cards };
}
