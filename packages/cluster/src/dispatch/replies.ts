import { warn } from '@fanfold/workers/internal';
import type { Redis } from 'ioredis';
import { RESULT_LOAD, type ReplyMessage, replyPurpose } from '../messages/messages.ts';
import { type Connection, randomId } from '../redis/connection.ts';

const MOST_BLOCK_MS = 1000;
/** A result in the stream is at most 64 KiB, so one read stays within any sensible output buffer limit. */
const MOST_AT_ONCE = 8;

/** The Redis stream to which nodes write a client's results. A reply is deleted only once it has been taken. */
export class Replies {
  readonly client = randomId();
  readonly #connection: Connection;
  readonly #key: string;
  #reader: Redis | undefined;
  #hasWarned = false;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#key = connection.keys.replies(this.client);
  }

  /** Waits a while for replies, and gives each to `take`. */
  async read(take: (reply: ReplyMessage) => void): Promise<void> {
    const connection = this.#connection;
    this.#reader ??= connection.anotherClient();
    const blockMs = Math.ceil(Math.min(MOST_BLOCK_MS, connection.settings.timeoutMs / 4));
    const streams = await connection.ask(
      this.#reader.xreadBuffer('COUNT', MOST_AT_ONCE, 'BLOCK', blockMs, 'STREAMS', this.#key, 0),
    );
    const entries = streams?.[0][1] ?? [];
    for (const [, [, message]] of entries) {
      const reply = this.#verified(message);
      if (reply) take(reply);
    }
    // The next read follows on the same connection, and reports any fault.
    if (entries.length > 0) this.#reader.xdel(this.#key, ...entries.map(([id]) => id)).catch(() => {});
  }

  /** The reply that a node has stored apart for its size. Undefined if it is gone. */
  async fetch(call: number, bytes: number): Promise<ReplyMessage | undefined> {
    const key = this.#connection.keys.result(this.client, call);
    const download = this.#connection.downloadLarge(key, undefined, { ...RESULT_LOAD, bytes });
    const sealed = await download.finally(() => this.discard(call));
    const reply = sealed ? this.#verified(sealed) : undefined;
    return reply?.call === call ? reply : undefined;
  }

  /** What a fault leaves behind expires. */
  discard(call: number): void {
    this.#connection.redis.del(this.#connection.keys.result(this.client, call)).catch(() => {});
  }

  async isEmpty(): Promise<boolean> {
    return (await this.#connection.ask(this.#connection.redis.xlen(this.#key))) === 0;
  }

  async remove(): Promise<void> {
    if (this.#reader) await this.#connection.ask(this.#connection.redis.del(this.#key));
  }

  #verified(message: Buffer): ReplyMessage | undefined {
    try {
      return this.#connection.seal.open(replyPurpose(this.client), message);
    } catch (error) {
      if (!this.#hasWarned) warn(`A result was ignored. ${(error as Error).message}`, 'FANFOLD_SIGNATURE');
      this.#hasWarned = true;
      return undefined;
    }
  }
}
