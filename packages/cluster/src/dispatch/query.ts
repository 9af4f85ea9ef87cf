import { QUERY_LOAD, type QueryMessage, queryPurpose } from '../messages/messages.ts';
import { type Connection, randomId } from '../redis/connection.ts';

/** How long a query outlives a client that has died. */
const LEASE_MS = 15_000;
const RENEW_AFTER_MS = 1000;

/** A query's key, which holds its code. Nodes run its jobs only while that exists. */
export class Query {
  readonly id = randomId();
  readonly #connection: Connection;
  readonly #key: string;
  readonly #sealed: Buffer;
  #renewal: Promise<void> | undefined;
  /** Infinite while a renewal is under way, since storing large captured values may take long. */
  #renewedAt = -Infinity;
  #isEnded = false;

  /** Copies the message at once, and stores nothing until a job needs it. */
  constructor(connection: Connection, message: QueryMessage) {
    this.#connection = connection;
    this.#key = connection.keys.query(this.id);
    this.#sealed = connection.seal.close(queryPurpose(this.id), message);
  }

  /** Resolves once the key is there for a while yet. */
  async renew(): Promise<void> {
    if (performance.now() - this.#renewedAt > RENEW_AFTER_MS) {
      this.#renewedAt = Infinity;
      this.#renewal = this.#store(this.#renewal !== undefined).finally(() => {
        this.#renewedAt = performance.now();
      });
    }
    await this.#renewal;
  }

  async end(): Promise<void> {
    this.#isEnded = true;
    if (this.#renewal) await this.#connection.ask(this.#connection.redis.del(this.#key));
  }

  async #store(mayExist: boolean): Promise<void> {
    const connection = this.#connection;
    if (mayExist && (await connection.ask(connection.redis.pexpire(this.#key, LEASE_MS)))) return;
    if (this.#isEnded) return;
    const load = { ...QUERY_LOAD, bytes: this.#sealed.length };
    await connection.upload((redis) => redis.set(this.#key, this.#sealed, 'PX', LEASE_MS), load);
    // A large value goes by another connection, and so may have arrived after the key was deleted.
    if (this.#isEnded) await this.end();
  }
}
