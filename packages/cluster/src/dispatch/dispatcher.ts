import { setTimeout as sleep } from 'node:timers/promises';
import { WorkerCrashError } from '@fanfold/workers';
import type { Queue } from 'bullmq';
import type { Home } from '../datasets/partition.ts';
import type { Needs } from '../environment/environment.ts';
import { ClusterError, type ClusterErrorCode, closedError } from '../errors.ts';
import {
  ASSIGNMENT_LOAD,
  type Assignment,
  assignmentPurpose,
  type Failure,
  type JobMessage,
  type ReplyMessage,
} from '../messages/messages.ts';
import type { Connection } from '../redis/connection.ts';
import { LARGE_BYTES } from '../redis/lane.ts';
import { type Member, sharedQueueName } from '../redis/roster.ts';
import { Crew } from './crew.ts';
import type { Query } from './query.ts';
import { Replies } from './replies.ts';

const WATCH_MS = 250;
const SETTLE_POLL_MS = 20;
/** How long a job may go unanswered before its state is looked up. */
const PATIENCE_MS = 1000;
const JOB_LIFE_MS = 60_000;
const MOST_LOSSES = 5;
const FAREWELL_MS = 1000;

/** One job in one queue. */
interface Posting {
  readonly queue: Queue;
  readonly jobId: string;
  readonly expiresAt: number;
  /** Resolves once Redis has it. */
  readonly added: Promise<unknown>;
  checkedAt: number;
}

/** Where a job may run. */
export interface Route {
  readonly needs: Needs;
  /** The partition to whose home it goes, or the id of the node that has its data. Without either, any node takes it. */
  readonly near?: Home | string | undefined;
}

interface Call {
  readonly id: number;
  readonly query: Query;
  readonly assignment: Assignment;
  readonly route: Route;
  queueName?: string | undefined;
  /** Set where the assignment is stored apart. */
  storedKey?: string;
  isSending?: boolean;
  /** Set while a large result is on its way. */
  isFetching?: boolean;
  /** What a node last gave as its reason to give the job up. */
  lastFailure?: Failure;
  /** Undefined while there is no node to send it to. */
  posting?: Posting | undefined;
  losses: number;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

function errorOf({ code, message }: Failure): Error {
  if (code === 'FANFOLD_WORKER_CRASH') return new WorkerCrashError(message);
  const known = code?.startsWith('FANFOLD_CLUSTER_') ? (code as ClusterErrorCode) : undefined;
  return new ClusterError(known ?? 'FANFOLD_CLUSTER_JOB', message);
}

function lossOf({ lastFailure }: Call): Error {
  if (lastFailure)
    return errorOf({ ...lastFailure, message: `A job failed ${MOST_LOSSES} times. ${lastFailure.message}` });
  const causes = 'The nodes that took it ended, froze or could not write to Redis; their logs say which.';
  return new ClusterError('FANFOLD_CLUSTER_JOB', `A job was lost ${MOST_LOSSES} times. ${causes}`);
}

/**
 * Turns calls into BullMQ jobs, and settles each with the first reply that names it, so a job that runs twice counts
 * once. BullMQ recovers a stalled job only within its queue: one on a dead node's own queue is sent again from here.
 */
export class Dispatcher {
  readonly crew: Crew;
  readonly #connection: Connection;
  readonly #replies: Replies;
  readonly #sharedName: string;
  readonly #queues = new Map<string, Queue>();
  readonly #calls = new Map<number, Call>();
  readonly #endings = new Set<Promise<void>>();
  readonly #loops = new Set<string>();
  #callCount = 0;
  #jobCount = 0;
  #nodelessMs = 0;
  #isClosed = false;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#replies = new Replies(connection);
    this.#sharedName = sharedQueueName(connection);
    this.crew = new Crew(connection);
  }

  /** Gives undefined, having run nothing, if there are nodes but none meets the route's needs. */
  call<Result>(query: Query, assignment: Assignment, route: Route): Promise<Result | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#isClosed) throw closedError();
      const call: Call = { id: this.#callCount++, query, assignment, route, losses: 0, resolve, reject };
      if (this.#calls.size === 0) this.#nodelessMs = 0;
      this.#calls.set(call.id, call);
      void this.#send(call);
      void this.#whilePending('read', () => this.#replies.read((reply) => this.#take(reply)));
      void this.#whilePending('watch', () => this.#watch());
    });
  }

  /** Withdraws a query's jobs. With `waits`, resolves only once none runs, or after the timeout. Never rejects. */
  end(query: Query, waits: boolean): Promise<void> {
    const calls = [...this.#calls.values()].filter((call) => call.query === query);
    for (const call of calls) this.#fail(call, new ClusterError('FANFOLD_CLUSTER_JOB', 'The query has ended'));
    const postings = calls.flatMap(({ posting }) => posting ?? []);
    // Whatever a fault leaves behind expires, or is dropped by a node.
    const ending = this.#withdraw(query, postings, waits).catch(() => {});
    this.#endings.add(ending);
    return ending.then(() => void this.#endings.delete(ending));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const calls = [...this.#calls.values()];
    for (const { reject } of calls) reject(closedError());
    for (const query of new Set(calls.map((call) => call.query))) void this.end(query, false);
    const farewell = Promise.allSettled([...this.#endings, this.#replies.remove()]);
    await Promise.race([farewell, sleep(FAREWELL_MS, undefined, { ref: false })]);
  }

  async #whilePending(name: string, step: () => Promise<void>): Promise<void> {
    if (this.#loops.has(name)) return;
    this.#loops.add(name);
    while (this.#calls.size > 0) {
      await step().catch((error) => {
        for (const call of this.#calls.values()) this.#fail(call, error);
      });
    }
    this.#loops.delete(name);
  }

  #take(reply: ReplyMessage): void {
    const call = this.#calls.get(reply.call);
    if ('storedBytes' in reply) {
      if (!call) this.#replies.discard(reply.call);
      else if (!call.isFetching) void this.#fetch(call, reply.storedBytes);
    } else if (call && 'result' in reply) {
      this.#forget(call);
      call.resolve(reply.result);
    } else if (call && 'failure' in reply) {
      // The job is then found to be gone, and is sent again.
      if (reply.failure.mayPass) call.lastFailure = reply.failure;
      else this.#fail(call, errorOf(reply.failure));
    }
  }

  async #fetch(call: Call, bytes: number): Promise<void> {
    call.isFetching = true;
    try {
      const reply = await this.#replies.fetch(call.id, bytes);
      if (reply) this.#take(reply);
    } catch (error) {
      this.#fail(call, error);
    }
    call.isFetching = false;
  }

  #forget({ id, storedKey }: Call): void {
    if (this.#calls.delete(id) && storedKey) this.#connection.redis.del(storedKey).catch(() => {});
  }

  #fail(call: Call, error: unknown): void {
    this.#forget(call);
    call.reject(error);
  }

  /** The queue's name, or undefined if no node meets the job's needs. */
  #queueFor({ needs, near }: Route): string | undefined {
    const { crew } = this;
    const fit = crew.fitFor(needs);
    if (fit.length === 0) return undefined;
    if (typeof near === 'object') return crew.homeOf(near, needs);
    if (fit.some(({ id }) => id === near)) return near;
    if (fit.length === crew.members.length) return this.#sharedName;
    const loads = new Map(fit.map(({ id }) => [id, 1]));
    for (const { queueName = '' } of this.#calls.values()) loads.set(queueName, (loads.get(queueName) ?? 0) + 1);
    const loadOf = ({ id, workers }: Member): number => (loads.get(id) as number) / workers;
    return fit.reduce((least, member) => (loadOf(member) < loadOf(least) ? member : least)).id;
  }

  /** BullMQ's connections carry only small values, so a large assignment is stored apart from its job. */
  async #enclosed(call: Call): Promise<JobMessage['assignment']> {
    const connection = this.#connection;
    const { client } = this.#replies;
    const sealed = connection.seal.close(assignmentPurpose(client, call.id), call.assignment);
    if (sealed.length <= LARGE_BYTES) return call.assignment;
    const key = connection.keys.assignment(client, call.id);
    const load = { ...ASSIGNMENT_LOAD, bytes: sealed.length };
    await connection.upload((redis) => redis.set(key, sealed, 'PX', 2 * JOB_LIFE_MS), load);
    call.storedKey = key;
    if (!this.#calls.has(call.id)) await connection.ask(connection.redis.del(key));
    return { storedBytes: sealed.length };
  }

  async #send(call: Call): Promise<void> {
    if (call.isSending) return;
    call.isSending = true;
    await this.#post(call).catch((error) => this.#fail(call, error));
    call.isSending = false;
  }

  async #post(call: Call): Promise<void> {
    const [connection, crew] = [this.#connection, this.crew];
    const { id, query, route } = call;
    await Promise.all([crew.refresh(), query.renew()]);
    if (!this.#calls.has(id) || crew.workers === 0) return;
    const name = this.#queueFor(route);
    call.queueName = name;
    if (name === undefined) {
      this.#forget(call);
      return call.resolve(undefined);
    }
    const assignment = await this.#enclosed(call);
    if (!this.#calls.has(id)) return;
    const queue = this.#queues.get(name) ?? connection.openQueue(name);
    this.#queues.set(name, queue);
    const { client } = this.#replies;
    const expiresAt = crew.now + JOB_LIFE_MS;
    const message: JobMessage = { assignment, client, query: query.id, call: id, expiresAt, needs: route.needs };
    const data = connection.seal.close('job', message).toString('base64');
    const jobId = `${client}-${this.#jobCount++}`;
    const added = connection.ask(queue.add('span', data, { jobId, removeOnComplete: true, removeOnFail: true }));
    call.posting = { queue, jobId, expiresAt, added, checkedAt: performance.now() };
    await added;
  }

  async #watch(): Promise<void> {
    const { crew } = this;
    await sleep(WATCH_MS, undefined, { ref: false });
    const calls = [...this.#calls.values()];
    if (calls.length === 0) return;
    // One query's renewal may be slow, or fail, without harm to the others.
    for (const call of calls) call.query.renew().catch((error) => this.#fail(call, error));
    await crew.refresh();
    this.#nodelessMs = crew.workers > 0 ? 0 : this.#nodelessMs + WATCH_MS;
    if (this.#nodelessMs > this.#connection.settings.timeoutMs) {
      // Each query withdraws its own jobs as it ends.
      for (const { reject } of calls) reject(crew.absence());
    }
    if (crew.workers === 0) return;
    await Promise.all(calls.map((call) => this.#review(call)));
    for (const [name, queue] of this.#queues) {
      if (this.#isServed(queue)) continue;
      this.#queues.delete(name);
      queue.close().catch(() => {});
    }
  }

  #isServed({ name }: Queue): boolean {
    return name === this.#sharedName || this.crew.has(name);
  }

  async #review(call: Call): Promise<void> {
    const { posting } = call;
    if (posting) {
      if (call.isFetching || !(await this.#isLost(posting)) || call.isFetching || !this.#calls.has(call.id)) return;
      // A job that expired while waiting in a long queue does not count as a failed attempt.
      if (this.crew.now < posting.expiresAt && ++call.losses === MOST_LOSSES) return this.#fail(call, lossOf(call));
      call.posting = undefined;
    }
    void this.#send(call);
  }

  async #isLost(posting: Posting): Promise<boolean> {
    const { queue, jobId, added, checkedAt } = posting;
    await added;
    if (!this.#isServed(queue)) {
      // Remove it, so that a node which comes back does not run a job that another has been sent.
      await this.#connection.ask(queue.remove(jobId));
      return true;
    }
    if (performance.now() - checkedAt < PATIENCE_MS) return false;
    posting.checkedAt = performance.now();
    // A node writes its reply before it gives up the job, so the order of these two questions matters.
    return (await this.#connection.ask(queue.getJobState(jobId))) === 'unknown' && (await this.#replies.isEmpty());
  }

  /** A node looks for the query's key after it has taken a job, so one that is not active now will never run. */
  async #withdraw(query: Query, postings: Posting[], waits: boolean): Promise<void> {
    const connection = this.#connection;
    await Promise.all([query.end(), ...postings.map(({ added }) => added)]);
    let active = postings;
    for (let waitedMs = 0; ; waitedMs += SETTLE_POLL_MS) {
      const removals = await Promise.all(active.map(({ queue, jobId }) => connection.ask(queue.remove(jobId))));
      active = active.filter((_, at) => removals[at] === 0);
      if (!waits || active.length === 0 || waitedMs >= connection.settings.timeoutMs) return;
      await sleep(SETTLE_POLL_MS);
    }
  }
}
