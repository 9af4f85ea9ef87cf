import { checkOptions, printAs } from '@fanfold/workers/internal';
import { assemble, typeOf } from '../atomic-type.ts';
import { type AtomicHandle, Portable } from '../handle.ts';
import { CallOrder } from './call-order.ts';
import { Entry, type RemoteOptions } from './entry.ts';
import { DESTRUCTION, invocation, methodCall, type Operation } from './operation.ts';

/** The entry for a new remote of class `Target`. */
export function openEntry(
  Target: { prototype: object },
  name: string,
  initial: unknown,
  options: RemoteOptions = {},
): Entry {
  const type = typeOf(Target.prototype);
  const op = `remoteAtomic${type.name}`;
  checkOptions(op, options, ['ttlMs', 'timeoutMs']);
  return Entry.open(op, type.name, name, type.encode(initial), options);
}

function runBlocking(entry: Entry, operation: Operation): unknown {
  let step: ReturnType<Operation['resume']> = operation;
  while ('command' in step) step = step.resume(entry.callSync(step.command));
  return step.result;
}

/** A value held by an owner, with calls that block. `defineType` gives it the methods of its type. */
export abstract class RemoteAtomic<Local, Async> extends Portable {
  readonly #entry: Entry;
  #async: Async | undefined;

  static {
    // Only the name, since printing must not wait for the owner.
    printAs(RemoteAtomic.prototype, (remote) => ({ name: remote.#entry.name }));
  }

  constructor(entry: Entry) {
    super();
    this.#entry = entry;
  }

  /** @internal */
  static forward(remote: RemoteAtomic<unknown, unknown>, method: string, args: unknown[]): unknown {
    return runBlocking(remote.#entry, methodCall(typeOf(remote), method, args));
  }

  /**
   * Gives `fn` a local atomic that holds the value, and commits its changes at once, unless it throws or `mutate` is
   * false. `fn` runs on this thread, and again under contention, so it must be pure.
   * @example stock.invoke((left) => left.get() >= 3 && left.addAndGet(-3) >= 0);
   */
  invoke<Result>(fn: (local: Local) => Result, mutate = true): Result {
    return runBlocking(this.#entry, invocation(typeOf(this), fn, mutate)) as Result;
  }

  /** Removes the entry. It starts again from the initial value of the next handle that uses it. */
  destroy(): void {
    runBlocking(this.#entry, DESTRUCTION);
  }

  /** The promise view of the same value. */
  async(): Async {
    this.#async ??= assemble(typeOf(this).classes.AsyncRemote, AsyncRemoteAtomic, this.#entry) as Async;
    return this.#async;
  }

  toHandle(): AtomicHandle<this> {
    return { fanfold: `RemoteAtomic${typeOf(this).name}`, state: this.#entry.toState() };
  }
}

/** A value held by an owner, with calls that give promises and take effect in call order. */
export abstract class AsyncRemoteAtomic<Local> extends Portable {
  readonly #entry: Entry;
  readonly #order: CallOrder;

  static {
    printAs(AsyncRemoteAtomic.prototype, (remote) => ({ name: remote.#entry.name }));
  }

  constructor(entry: Entry) {
    super();
    this.#entry = entry;
    this.#order = new CallOrder(entry);
  }

  /** @internal */
  static forward(remote: AsyncRemoteAtomic<unknown>, method: string, args: unknown[]): Promise<unknown> {
    return remote.#order.run(() => methodCall(typeOf(remote), method, args));
  }

  /** As the blocking form's `invoke`. `fn` itself is synchronous. */
  invoke<Result>(fn: (local: Local) => Result, mutate = true): Promise<Result> {
    return this.#order.run(() => invocation(typeOf(this), fn, mutate)) as Promise<Result>;
  }

  /** Removes the entry. It starts again from the initial value of the next handle that uses it. */
  destroy(): Promise<void> {
    return this.#order.run(() => DESTRUCTION) as Promise<void>;
  }

  toHandle(): AtomicHandle<this> {
    return { fanfold: `AsyncRemoteAtomic${typeOf(this).name}`, state: this.#entry.toState() };
  }

  /** The type and the name, since the value would take a promise. */
  override toString(): string {
    return `AsyncRemoteAtomic${typeOf(this).name}(${this.#entry.name})`;
  }
}
