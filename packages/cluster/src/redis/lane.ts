// Redis closes a connection whose request or reply is over one of its limits, and says nothing. ioredis would send the
// command again without end, and hold up all behind it. So large values go through a lane: a connection of its own,
// with one command at a time, on which it is plain which command is at fault and whether bytes are moving.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { ClusterError } from '../errors.ts';
import { type Clients, isRefusal, REFUSAL_PAUSE_MS, SILENCE_MS } from './clients.ts';

/** A value above this size goes through a lane. */
export const LARGE_BYTES = 2 ** 16;
const MOST_DROPS = 5;

const LIMITS = {
  reply: 'client-output-buffer-limit for normal clients',
  request: 'proto-max-bulk-len or client-query-buffer-limit',
};

/** What a command carries, for the error if it cannot. */
export interface Load {
  readonly what: string;
  readonly bytes?: number | undefined;
  /** What to do other than raise the limit. */
  readonly remedy: string;
}

/** A value is too large for Redis's settings, so there is no use in trying again. */
export class TooLargeError extends ClusterError {
  /** The base class answers by `code`, which this one shares. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object.prototype.isPrototypeOf.call(TooLargeError.prototype, value as object);
  }

  constructor(direction: keyof typeof LIMITS, { what, bytes, remedy }: Load) {
    const size = bytes === undefined ? '' : ` (${(bytes / 2 ** 20).toFixed(1)} MiB)`;
    super(
      'FANFOLD_CLUSTER_REDIS',
      `Redis would not ${direction === 'reply' ? 'send' : 'take'} ${what}${size}: it closed the connection ${MOST_DROPS} ` +
        `times, as it does when a ${direction} is over its ${LIMITS[direction]}. Raise that limit, or ${remedy}.`,
    );
  }
}

/** Bounds a wait, which starts anew whenever `progress` gives another number. */
type Ask = <T>(command: Promise<T>, progress: () => number) => Promise<T>;

interface Transfer {
  isAwaited: boolean;
}

export class Lane {
  #client: Redis | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #sending: Transfer | undefined;
  #progress = 0;
  /** Set while Redis refuses for now, so that sending a value again and again does not count as progress. */
  #isRefused = false;

  constructor(
    private readonly clients: Clients,
    private readonly ask: Ask,
    private readonly direction: keyof typeof LIMITS,
  ) {}

  /** `send` may be called several times. It may take any time, as long as bytes keep moving. */
  run<T>(send: (client: Redis) => Promise<T>, load: Load, needsNewConnection = false): Promise<T> {
    const transfer = { isAwaited: true };
    const answer = this.#turn.then(() => {
      if (needsNewConnection) this.#drop();
      return this.#deliver(transfer, send, load);
    });
    this.#turn = answer.catch(() => {});
    return this.ask(answer, () => this.#measure()).finally(() => {
      transfer.isAwaited = false;
      if (this.#sending === transfer) this.#client?.stream.destroy();
    });
  }

  #drop(): void {
    this.#client?.disconnect();
    this.#client = undefined;
  }

  #measure(): number {
    if (!this.#sending || this.#isRefused) return this.#progress;
    // Only the handle knows how much of one long write is left. Node's own `socket.setTimeout` asks it too.
    const socket = this.#client?.stream as { bytesRead: number; _handle?: { writeQueueSize?: number } } | undefined;
    this.#progress = (socket?.bytesRead ?? 0) - (socket?._handle?.writeQueueSize ?? 0);
    return this.#progress;
  }

  async #connected(): Promise<Redis> {
    if (this.#client?.status === 'ready' && this.#client.stream.writable) return this.#client;
    this.#drop();
    const client = this.clients.open({ retryStrategy: null, socketTimeout: undefined });
    this.#client = client;
    // An answer shows that Redis itself is there, and not only a proxy that is about to hang up.
    await client.time();
    client.stream.setTimeout(SILENCE_MS, () => client.stream.destroy());
    return client;
  }

  async #deliver<T>(transfer: Transfer, send: (client: Redis) => Promise<T>, load: Load): Promise<T> {
    for (let drops = 0; transfer.isAwaited; await sleep(drops > 0 ? 0 : REFUSAL_PAUSE_MS)) {
      const { refusals } = this.clients;
      try {
        const client = await this.#connected();
        if (!transfer.isAwaited) break;
        this.#sending = transfer;
        const answer = await send(client);
        this.#isRefused = false;
        this.#progress++;
        return answer;
      } catch (error) {
        const isOverLimit = /^ERR Protocol error: invalid bulk length/.test((error as Error).message);
        if (isRefusal(error) && !isOverLimit) throw error;
        this.#drop();
        if (!this.#sending || this.clients.refusals > refusals) {
          drops = 0;
          this.#isRefused ||= this.#sending !== undefined;
        } else if (++drops === MOST_DROPS) throw new TooLargeError(this.direction, load);
      } finally {
        this.#sending = undefined;
      }
    }
    throw new Error('Nothing waits for this transfer any more');
  }
}
