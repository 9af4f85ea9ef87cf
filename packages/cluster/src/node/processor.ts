import type { Job } from 'bullmq';
import { type Environment, meets } from '../environment/environment.ts';
import {
  ASSIGNMENT_LOAD,
  type Assignment,
  assignmentPurpose,
  type Failure,
  type JobMessage,
  RESULT_LOAD,
  type ReplyMessage,
  replyPurpose,
} from '../messages/messages.ts';
import type { Connection } from '../redis/connection.ts';
import { LARGE_BYTES, TooLargeError } from '../redis/lane.ts';
import { fold, type Holdings } from './fold.ts';
import type { QuerySession, Sessions } from './sessions.ts';

/** How long replies outlive a client that has died. */
const REPLIES_LIFE_MS = 60_000;

const REPLY = `
if redis.call('EXISTS', KEYS[1]) == 0 then return end
if ARGV[3] then redis.call('SET', KEYS[3], ARGV[3], 'PX', ARGV[2]) end
redis.call('XADD', KEYS[2], '*', 'reply', ARGV[1])
redis.call('PEXPIRE', KEYS[2], ARGV[2])`;

export interface Workshop extends Holdings {
  readonly id: string;
  readonly connection: Connection;
  readonly environment: Environment;
  readonly sessions: Sessions;
  /** The time by Redis's clock. */
  now(): number;
  log(message: string): void;
}

/** Undefined if it was stored apart, and is gone. */
async function assignmentOf({ assignment, client, call }: JobMessage, connection: Connection) {
  if (!('storedBytes' in assignment)) return assignment;
  const load = { ...ASSIGNMENT_LOAD, bytes: assignment.storedBytes };
  const sealed = await connection.downloadLarge(connection.keys.assignment(client, call), undefined, load);
  return sealed ? connection.seal.open<Assignment>(assignmentPurpose(client, call), sealed) : undefined;
}

/** A large reply gets a key of its own, and the client's stream only a note of that. */
async function send(reply: ReplyMessage, { client, query, call }: JobMessage, connection: Connection): Promise<void> {
  const { keys, seal } = connection;
  const sealed = seal.close(replyPurpose(client), reply);
  const bytes = sealed.length;
  const note = (): Buffer => seal.close(replyPurpose(client), { call, storedBytes: bytes } satisfies ReplyMessage);
  const names = [keys.query(query), keys.replies(client), keys.result(client, call)];
  const args = bytes > LARGE_BYTES ? [note(), REPLIES_LIFE_MS, sealed] : [sealed, REPLIES_LIFE_MS];
  await connection.upload((redis) => redis.eval(REPLY, names.length, ...names, ...args), { ...RESULT_LOAD, bytes });
}

function failureOf(error: unknown, node: string): Failure {
  const { code, message } = error as Error & { code?: string };
  const mayPass = code === 'FANFOLD_CLUSTER_REDIS' && !(error instanceof TooLargeError);
  return {
    code: code === 'FANFOLD_FILE' ? 'FANFOLD_CLUSTER_FILE' : code,
    message: `On node ${node}: ${message}`,
    mayPass,
  };
}

/** It sends nothing where the query has ended, or where the client is to send the job again. */
async function answer(message: JobMessage, shop: Workshop): Promise<void> {
  const { connection, id: node, log } = shop;
  const { call, query } = message;
  let session: QuerySession | undefined;
  try {
    session = await shop.sessions.of(query);
    if (!session) return log(`dropped a job of query ${query}, which has ended`);
    const assignment = await assignmentOf(message, connection);
    if (!assignment) return log(`dropped a job of query ${query}, whose elements are gone`);
    const result =
      'decode' in assignment
        ? { ...(await shop.scans.decode(assignment.decode, session)), node }
        : await fold(assignment, session, shop);
    await send({ call, result }, message, connection);
  } catch (error) {
    if (session?.isEnded || connection.isClosed) return;
    log(`a job of query ${query} failed: ${(error as Error).message}`);
    await send({ call, failure: failureOf(error, node) }, message, connection);
  }
}

/** Runs one BullMQ job. A lambda's error is part of a result, so nothing here is worth a retry by BullMQ. */
export async function processJob({ id, data }: Job, shop: Workshop): Promise<void> {
  const { connection, log } = shop;
  let message: JobMessage;
  try {
    message = connection.seal.open('job', Buffer.from(typeof data === 'string' ? data : '', 'base64'));
  } catch (error) {
    return log(`refused job ${JSON.stringify(id)}. ${(error as Error).message}`);
  }
  if (message.expiresAt < shop.now()) return log(`dropped a job of query ${message.query}, which has expired`);
  // The client did not know of this node yet. It will send the job again, to another.
  if (!meets(shop.environment, message.needs)) {
    return log(`dropped a job of query ${message.query}, which needs ${JSON.stringify(message.needs)}`);
  }
  await answer(message, shop);
}
