import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Answer, Command, Request } from '@fanfold/atomics/internal';
import type { Redis } from 'ioredis';
import { Clients, isRefusal } from '../redis/clients.ts';
import { type Keys, keysUnder } from '../redis/keys.ts';
import { messageOf, type Server } from '../redis/server.ts';
import { APPLY } from './script.ts';

/** How long Redis keeps a batch's receipt, by which it detects a repeat. A batch is resent only in the first half. */
const RECEIPT_MS = 600_000;
const RETRY_MS = 10;
/** Redis serves nobody else during a script, so a batch is kept to a few milliseconds. */
const MOST_REQUESTS = 1000;
const MOST_CHARACTERS = 2 ** 20;
const MOST_TTL_MS = 2 ** 50;
/** A batch whose connection is closed under it this many times is probably over one of Redis's limits. */
const SUSPICIOUS_DROPS = 5;
const OVER_LIMIT =
  'it closed the connection again and again, as it does when a value is over its client-output-buffer-limit or client-query-buffer-limit';

/** The requests of one message from one thread. */
interface RequestGroup {
  readonly requests: readonly Request[];
  readonly answers: Answer[];
  readonly receivedAt: number;
  /** How many of the requests have been put in a batch. */
  taken: number;
  resolve(answers: Answer[]): void;
}

interface Batch {
  readonly keys: Map<string, number>;
  readonly fields: unknown[];
  readonly seats: [RequestGroup, number][];
  deadline: number;
  /** Whether it destroys atomics. It then does nothing else, and so may run when Redis is full. */
  frees?: boolean;
}

function operandsOf(command: Command): [string, string | number] {
  if (command.op === 'add') return [command.delta, command.bits];
  if (command.op === 'swap') return [command.value, command.expected];
  return [command.op === 'set' ? command.value : '', ''];
}

/** Passes the requests of all this process's threads to Redis, in order, and sends a batch again until it is answered. */
export class Relay {
  readonly #server: Server;
  readonly #keys: Keys;
  readonly #receipt: string;
  readonly #clients: Clients;
  readonly #redis: Redis & { applyBatch?(...args: unknown[]): Promise<string> };
  #groups: RequestGroup[] = [];
  #batchCount = 0;

  constructor(Client: typeof Redis, server: Server, prefix: string) {
    this.#server = server;
    this.#keys = keysUnder(prefix);
    this.#receipt = this.#keys.receipt(randomUUID());
    this.#clients = new Clients(Client, server);
    this.#redis = this.#clients.openLasting({
      lazyConnect: false,
      // ioredis must not queue or retry by itself, since a repeat is safe only while the batch's receipt lives.
      ...{ maxRetriesPerRequest: 0, enableOfflineQueue: false, autoResendUnfulfilledCommands: false },
    });
    this.#redis.defineCommand('applyBatch', { lua: APPLY });
  }

  /** Never rejects. */
  serve(requests: readonly Request[]): Promise<Answer[]> {
    return new Promise((resolve) => {
      const isFirst = this.#groups.push({ requests, answers: [], receivedAt: Date.now(), taken: 0, resolve }) === 1;
      if (isFirst) void this.#work();
    });
  }

  async #work(): Promise<void> {
    while (this.#groups.length > 0) {
      const batch = this.#nextBatch();
      const outcome = batch.seats.length > 0 ? await this.#deliver(batch) : [];
      batch.seats.forEach(([{ answers }, at], seat) => {
        answers[at] = Array.isArray(outcome) ? outcome[seat] : outcome;
      });
      const unfinished = this.#groups.findIndex(({ taken, requests }) => taken < requests.length);
      for (const { resolve, answers } of this.#groups.splice(0, unfinished < 0 ? Infinity : unfinished))
        resolve(answers);
    }
  }

  #nextBatch(): Batch {
    const batch: Batch = { keys: new Map(), fields: [], seats: [], deadline: 0 };
    const { keys, fields, seats } = batch;
    const now = Date.now();
    let characters = 0;
    for (const group of this.#groups) {
      while (group.taken < group.requests.length) {
        if (seats.length === MOST_REQUESTS || characters > MOST_CHARACTERS) return batch;
        const frees = group.requests[group.taken].command.op === 'destroy';
        batch.frees ??= frees;
        if (frees !== batch.frees) return batch;
        const at = group.taken++;
        const { key, initial, ttlMs, command, timeoutMs } = group.requests[at];
        if (group.receivedAt + timeoutMs < now) {
          group.answers[at] = this.#refusal('it did not answer earlier calls in time, and this one was not sent');
          continue;
        }
        if (!keys.has(key)) keys.set(key, keys.size + 2);
        const ttl = ttlMs === undefined ? '' : String(Math.min(Math.ceil(ttlMs), MOST_TTL_MS));
        const [a, b] = operandsOf(command);
        fields.push(keys.get(key), command.op, initial, ttl, a, b);
        seats.push([group, at]);
        characters += initial.length + 2 * a.length;
        batch.deadline = Math.max(batch.deadline, group.receivedAt + timeoutMs);
      }
    }
    return batch;
  }

  async #deliver({ keys, fields, deadline }: Batch): Promise<string[] | Answer> {
    const names = [this.#receipt, ...Array.from(keys.keys(), this.#keys.atomic)];
    const args = [names.length, ...names, ++this.#batchCount, RECEIPT_MS, JSON.stringify(fields)];
    const giveUpAt = Math.min(deadline, Date.now() + RECEIPT_MS / 2);
    let drops = 0;
    do {
      const { refusals } = this.#clients;
      try {
        if (this.#redis.status === 'ready') return JSON.parse((await this.#redis.applyBatch?.(...args)) as string);
      } catch (error) {
        if (isRefusal(error)) return this.#refusal(messageOf(error, this.#server));
        drops = this.#clients.refusals > refusals ? 0 : drops + 1;
      }
      await sleep(RETRY_MS);
    } while (Date.now() < giveUpAt);
    const fault = this.#clients.fault ?? (drops >= SUSPICIOUS_DROPS ? OVER_LIMIT : 'no connection');
    return this.#refusal(`${messageOf(fault, this.#server)}; the call may or may not have taken effect`);
  }

  #refusal(why: string): Answer {
    return { refusal: `A remote atomic cannot use Redis at ${this.#server.place}: ${why}` };
  }
}
