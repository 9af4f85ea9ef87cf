import { randomBytes } from 'node:crypto';
import type { Queue, QueueOptions } from 'bullmq';
import type { Redis } from 'ioredis';
import { ClusterError, closedError } from '../errors.ts';
import { Seal } from '../messages/seal.ts';
import type { Settings, Warn } from '../settings.ts';
import { Clients, isPassing } from './clients.ts';
import { FORMAT, type Keys, keysUnder, unknownFormat } from './keys.ts';
import { LARGE_BYTES, Lane, type Load } from './lane.ts';
import { type Libraries, loadLibraries } from './libraries.ts';
import { messageOf } from './server.ts';

/** A timeout is counted in this many timers, so that a long block of this thread uses up only one of them. */
const SLICES = 10;

const CLAIM_FORMAT = `
local found = redis.call('GET', KEYS[1])
if not found then redis.call('SET', KEYS[1], ARGV[1]) end
return found or ARGV[1]`;

/** Gives the length in place of a large value. */
const READ_IF_SMALL = `
local length = redis.call('STRLEN', KEYS[1])
if length > tonumber(ARGV[1]) then return length end
return redis.call('GET', KEYS[1])`;

const ignore = (): void => {};

export const randomId = (): string => randomBytes(12).toString('hex');

/** A client's or a node's connection to Redis. */
export class Connection {
  readonly keys: Keys;
  readonly seal: Seal;
  /** For small commands and replies only, so that no heartbeat or lease waits behind a large one. */
  readonly redis: Redis;
  readonly #downloads: Lane;
  readonly #uploads: Lane;
  readonly #clients: Clients;
  readonly #waits = new Set<(error: Error) => void>();
  #isClosed = false;

  private constructor(
    readonly settings: Settings,
    readonly libraries: Libraries,
  ) {
    this.keys = keysUnder(settings.prefix);
    this.seal = new Seal(settings);
    this.#clients = new Clients(libraries.Redis, settings.server);
    this.redis = this.#clients.openLasting();
    const ask = this.ask.bind(this);
    this.#downloads = new Lane(this.#clients, ask, 'reply');
    this.#uploads = new Lane(this.#clients, ask, 'request');
  }

  /** Fails at the first fault, since a wrong URL or password does not mend itself. */
  static async open(settings: Settings, warn: Warn): Promise<Connection> {
    const connection = new Connection(settings, await loadLibraries());
    try {
      const fault = new Promise<never>((_, reject) => {
        connection.redis.on('error', (error) => isPassing(error) || reject(error));
      });
      await connection.ask(Promise.race([connection.#inspect(warn), fault]));
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  get place(): string {
    return this.settings.server.place;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** For a command that blocks. It is closed with this connection. */
  anotherClient(): Redis {
    return this.#clients.openLasting();
  }

  get queueOptions(): QueueOptions {
    return { connection: this.redis, prefix: this.keys.queues, skipVersionCheck: true };
  }

  openQueue(name: string, options: Partial<QueueOptions> = { skipMetasUpdate: true }): Queue {
    // The faults that a queue reports are those of the client under it.
    return new this.libraries.Queue(name, { ...this.queueOptions, ...options }).on('error', ignore);
  }

  /**
   * Bounds the wait for a command, and puts its failure in words that hold no password. The wait starts anew whenever
   * `progress` gives another number.
   */
  ask<T>(command: Promise<T>, progress?: () => number): Promise<T> {
    const { timeoutMs } = this.settings;
    return new Promise((resolve, reject) => {
      let slices = 0;
      let reached = progress?.();
      const timer = setInterval(() => {
        const before = reached;
        reached = progress?.();
        if (reached !== before) slices = 0;
        else if (++slices === SLICES) fail(this.#silence());
      }, timeoutMs / SLICES);
      const end = (): void => {
        clearInterval(timer);
        this.#waits.delete(fail);
      };
      const fail = (error: unknown): void => {
        end();
        reject(error instanceof ClusterError ? error : this.#unusable(this.describe(error)));
      };
      this.#waits.add(fail);
      command.then(resolve, fail).then(end);
      if (this.#isClosed) fail(closedError());
    });
  }

  /** Runs a Lua script. It may run twice if a reply is lost. */
  script<T>(lua: string, keys: string[], ...args: (string | number)[]): Promise<T> {
    return this.ask(this.redis.eval(lua, keys.length, ...keys, ...args) as Promise<T>);
  }

  /** Sends a command that carries `load.bytes`, through a lane if those are many. */
  upload<T>(send: (client: Redis) => Promise<T>, load: Load & { readonly bytes: number }): Promise<T> {
    return load.bytes > LARGE_BYTES ? this.#uploads.run(send, load) : this.ask(send(this.redis));
  }

  /** Reads a string whose size is not known. */
  async download(key: string, load: Load): Promise<Buffer | null> {
    const args = [READ_IF_SMALL, 1, key, LARGE_BYTES];
    const found = (await this.ask(this.redis.callBuffer('eval', args))) as Buffer | number | null;
    if (typeof found !== 'number') return found;
    return this.downloadLarge(key, undefined, { ...load, bytes: found });
  }

  /** Reads a string, or a field of a hash. */
  async downloadLarge(key: string, field: string | undefined, load: Load): Promise<Buffer | null> {
    const send = (client: Redis) => (field === undefined ? client.getBuffer(key) : client.hgetBuffer(key, field));
    const value = await this.#downloads.run(send, load);
    if (value) return value;
    // A connection that only reads may have stayed with a former primary, which lacks what was written since.
    return this.#downloads.run(send, load, true);
  }

  describe(error: unknown): string {
    return messageOf(error, this.settings.server);
  }

  close(): void {
    this.#isClosed = true;
    for (const fail of this.#waits) fail(closedError());
    this.#clients.close();
  }

  async #inspect(warn: Warn): Promise<void> {
    const { redis, keys } = this;
    // Some hosted servers refuse INFO.
    const info = await redis.info().catch(() => '');
    if (/^cluster_enabled:1/m.test(info)) throw this.#unusable('it is a Redis Cluster, and one primary is needed');
    const format = await redis.eval(CLAIM_FORMAT, 1, keys.format, FORMAT);
    if (format !== String(FORMAT)) throw unknownFormat(`What Redis holds under "${this.settings.prefix}"`, format);
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction';
    if (policy === 'noeviction') return;
    const risk = 'so it may drop partitions, jobs and atomics when it is full. Set it to noeviction.';
    warn(`Redis at ${this.place} has maxmemory-policy ${policy}, ${risk}`, 'FANFOLD_EVICTION');
  }

  #silence(): ClusterError {
    const { fault } = this.#clients;
    const cause = fault ? ` (${this.describe(fault)})` : '';
    return this.#unusable(`it did not answer in ${this.settings.timeoutMs} ms${cause}`);
  }

  #unusable(why: string): ClusterError {
    return new ClusterError('FANFOLD_CLUSTER_REDIS', `Cannot use Redis at ${this.place}: ${why}`);
  }
}
