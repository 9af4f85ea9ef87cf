import type { Redis, RedisOptions } from 'ioredis';
import type { Server } from './server.ts';

/** A connection that owes a reply for this long is taken to be half open, and is made anew. */
export const SILENCE_MS = 15_000;
const SENTINEL_SILENCE_MS = 2000;
/** How long to wait before asking a server again that has refused for now. */
export const REFUSAL_PAUSE_MS = 100;
const RECENT_MS = 1000;

/** Redis is starting, is in a long script, or is no longer the primary. Before Redis 7 a script wraps the word. */
const PASSING = /^(?:ERR Error running script.*-)?(LOADING|BUSY|READONLY|MASTERDOWN|UNBLOCKED|NOREPLICAS)\b/;

/** Whether Redis has refused a command for now, without running it. */
export const isPassing = (error: unknown): boolean => PASSING.test((error as Error).message);

/** Whether Redis has refused a command for good. Any other failure is one of the connection. */
export const isRefusal = (error: unknown): boolean => (error as Error).name === 'ReplyError' && !isPassing(error);

const commandOf = (error: unknown): string | undefined => (error as { command?: { name: string } }).command?.name;

/**
 * One process's ioredis clients of one server. They reconnect for ever, and send a command again that Redis has refused
 * for now, so callers bound their own waits.
 */
export class Clients {
  /** How many times Redis has refused a command for now. */
  refusals = 0;
  readonly #Redis: typeof Redis;
  readonly #server: Server;
  readonly #open = new Set<Redis>();
  #connectionFault: unknown;
  #refusal: { readonly error: Error; readonly at: number } | undefined;
  #isClosed = false;

  constructor(Client: typeof Redis, server: Server) {
    this.#Redis = Client;
    this.#server = server;
  }

  /** What keeps commands from being answered, if that is known. */
  get fault(): unknown {
    return this.#recentRefusal ?? this.#connectionFault;
  }

  /** A client that lasts until `close`. It connects on its first command. */
  openLasting(changes: RedisOptions = {}): Redis {
    const client = this.open(changes);
    // ioredis 5 gives up for good if a Sentinel announces a failover while it is reconnecting.
    return client.on('end', () => this.#isClosed || client.connect().catch(() => {}));
  }

  open(changes: RedisOptions = {}): Redis {
    const client = new this.#Redis({ ...this.#options, ...changes });
    // BullMQ makes its blocking connections this way.
    client.duplicate = (more) => this.open({ ...changes, ...more });
    this.#open.add(client);
    client.on('connecting', () => this.#open.add(client)).on('end', () => this.#open.delete(client));
    // Each refused command adds a listener as it ends the connection.
    client.on('connect', () => client.stream.setMaxListeners(0));
    client.on('ready', () => {
      this.#connectionFault = undefined;
    });
    return client.on('error', (error) => {
      this.#connectionFault = error;
      // ioredis would go on in database 0.
      if (commandOf(error) === 'select') client.stream.destroy();
    });
  }

  close(): void {
    this.#isClosed = true;
    for (const client of this.#open) client.disconnect();
  }

  get #recentRefusal(): Error | undefined {
    return this.#refusal && performance.now() - this.#refusal.at < RECENT_MS ? this.#refusal.error : undefined;
  }

  get #options(): RedisOptions {
    const { options } = this.#server;
    return {
      ...(structuredClone(options) as RedisOptions),
      enableTLSForSentinelMode: options.tls !== undefined,
      // Without it, a client stays with a primary that is frozen or cut off, or that has yet to hear of its successor.
      failoverDetector: true,
      sentinelCommandTimeout: SENTINEL_SILENCE_MS,
      lazyConnect: true,
      // The check needs INFO, and fails every waiting command if Redis is busy.
      enableReadyCheck: false,
      maxRetriesPerRequest: null,
      retryStrategy: (times) => Math.max(Math.min(10 * 2 ** times, 500), this.#recentRefusal ? REFUSAL_PAUSE_MS : 0),
      reconnectOnError: (error) => this.#answer(error),
      socketTimeout: SILENCE_MS,
      disconnectTimeout: 100,
    };
  }

  /** To ioredis, 2 means to reconnect and send the command again. */
  #answer(error: Error): false | 2 {
    if (!isPassing(error) || ['client', 'select', 'quit'].includes(commandOf(error) ?? '')) return false;
    const isNews = !this.#recentRefusal;
    this.refusals++;
    this.#refusal = { error, at: performance.now() };
    // The same address may now lead to a new primary, and a client that only reads would never find out.
    if (isNews && error.message.includes('READONLY')) {
      for (const client of this.#open) if (client.status === 'ready') client.disconnect(true);
    }
    return 2;
  }
}
