import { badArgument, checkString, uniqueId } from '@fanfold/workers/internal';
import { defaultOwner } from '#owner';
import { type Command, connectTo, type Owner, type OwnerAddress, type Request } from '../owner/owner.ts';

const DEFAULT_TIMEOUT_MS = 30_000;

/** Options of a remote atomic. */
export interface RemoteOptions {
  /** An entry idle for this long starts again from the initial value of the next handle that uses it. */
  readonly ttlMs?: number;
  /** A call unanswered for this long fails with `OwnerUnavailableError`. The default is 30 seconds. */
  readonly timeoutMs?: number;
}

/** The option by which another package puts a remote on an owner of its own. */
export const OWNER: unique symbol = Symbol.for('fanfold.1.owner');

interface Terms extends RemoteOptions {
  /** The name of the atomic's type. Each type has a namespace of its own. */
  readonly space: string;
  readonly name: string;
  readonly initial: string;
  readonly timeoutMs: number;
}

export interface EntryState {
  readonly address: OwnerAddress;
  readonly terms: Terms;
}

function checkSpan(op: string, name: string, value: unknown): void {
  if (value === undefined || (Number.isFinite(value) && (value as number) > 0)) return;
  throw badArgument(op, name, 'a positive, finite number of milliseconds', value, typeof value === 'number');
}

/** One named value on an owner, with the initial value, lifetime and timeout that a handle uses for it. */
export class Entry {
  readonly #owner: Owner;
  readonly #terms: Terms;

  private constructor(owner: Owner, terms: Terms) {
    this.#owner = owner;
    this.#terms = terms;
  }

  /** Gets or creates the entry, without waiting for the owner. */
  static open(
    op: string,
    space: string,
    name: string,
    initial: string,
    options: RemoteOptions & { [OWNER]?: Owner },
  ): Entry {
    const { ttlMs, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
    checkString(op, 'name', name);
    checkSpan(op, 'ttlMs', ttlMs);
    checkSpan(op, 'timeoutMs', timeoutMs);
    const entry = new Entry(options[OWNER] ?? defaultOwner(), { space, name, initial, ttlMs, timeoutMs });
    entry.#owner.tell(entry.#request({ op: 'get' }));
    return entry;
  }

  static revive({ address, terms }: EntryState): Entry {
    return new Entry(connectTo(address), terms);
  }

  get name(): string {
    return this.#terms.name;
  }

  toState(): EntryState {
    return { address: this.#owner.address(), terms: this.#terms };
  }

  call(command: Command): Promise<string> {
    return this.#owner.call(this.#request(command), this.#terms.timeoutMs);
  }

  callSync(command: Command): string {
    return this.#owner.callSync(this.#request(command), this.#terms.timeoutMs);
  }

  #request(command: Command): Request {
    const { space, name, initial, ttlMs, timeoutMs } = this.#terms;
    return { id: uniqueId(), key: `${space}:${name}`, initial, ttlMs, command, timeoutMs };
  }
}
