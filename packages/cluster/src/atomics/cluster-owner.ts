import Module from 'node:module';
import { type LaunchedOwner, launchOwner, type Owner } from '@fanfold/atomics/internal';
import { Outbox, type Parcel } from '@fanfold/lambdas/internal';
import { uniqueId } from '@fanfold/workers/internal';
import { closedError } from '../errors.ts';
import type { Settings } from '../settings.ts';
import type { RelaySettings } from './relay-thread.ts';
import source from './relay-thread.ts?embedded';

const FAREWELL_MS = 2000;

/**
 * Redis as an owner of atomics. A thread, started on first use, holds the connection: a blocking call needs one, and
 * any other thread of the process reaches it as it does the default owner, without ioredis or the password.
 */
export class ClusterOwner {
  readonly #settings: Settings;
  #launched: LaunchedOwner | undefined;
  #isClosed = false;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  get isStarted(): boolean {
    return this.#launched !== undefined;
  }

  get owner(): Owner {
    if (this.#isClosed) throw closedError();
    const { server, prefix } = this.#settings;
    this.#launched ??= launchOwner(source, {
      ...{ server, prefix },
      ioredis: Module.createRequire(import.meta.url).resolve('ioredis'),
    } satisfies RelaySettings);
    return this.#launched.owner;
  }

  /** An outbox that refers to the owner's address without packing it. A node supplies its own, from `prelude()`. */
  outbox(): Outbox {
    const outbox = new Outbox();
    if (this.#launched) outbox.pack(this.#launched.owner.address());
    return outbox;
  }

  prelude(): Parcel {
    return new Outbox().pack(this.owner.address());
  }

  /** Gives this thread's earlier calls a moment to take effect. */
  async close(): Promise<void> {
    this.#isClosed = true;
    if (!this.#launched) return;
    const { owner, stop } = this.#launched;
    const last = { id: uniqueId(), key: '', initial: '', ttlMs: 1, timeoutMs: FAREWELL_MS };
    await owner.call({ ...last, command: { op: 'get' } }, FAREWELL_MS).catch(() => {});
    await stop(closedError());
  }
}
