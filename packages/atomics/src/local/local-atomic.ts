import { type Passport, TRAVEL } from '@fanfold/lambdas/startup';
import { printAs } from '@fanfold/workers/internal';
import { assemble, perform, typeOf } from '../atomic-type.ts';
import type { Cell } from '../cells/cell.ts';
import { type AtomicHandle, Portable } from '../handle.ts';

function whyItStays(atomic: object): string {
  const { name } = typeOf(atomic);
  return `a LocalAtomic${name} belongs to its thread; use remoteAtomic${name}() to share one`;
}

/** What `console.log` shows of a local atomic. */
const contentsOf = (local: object): object =>
  'snapshot' in local ? (perform(local, 'snapshot', []) as object) : { value: perform(local, 'get', []) };

/** A value in a cell. `Async` is the class of its promise view. */
export abstract class LocalAtomic<V, Async> extends Portable {
  declare protected readonly cell: Cell<V>;
  #async: Async | undefined;

  constructor(cell: Cell<V>) {
    super();
    this.cell = cell;
  }

  /** The promise view of the same value. Its promises are already settled. */
  async(): Async {
    this.#async ??= assemble(typeOf(this).classes.AsyncLocal, AsyncLocalAtomic, this) as Async;
    return this.#async;
  }

  toHandle(): AtomicHandle<this> {
    if (!this.cell.place) throw new TypeError(`There is no handle, because ${whyItStays(this)}`);
    return { fanfold: `LocalAtomic${typeOf(this).name}`, state: this.cell.place };
  }

  override [TRAVEL](): Passport | string {
    return this.cell.place ? super[TRAVEL]() : whyItStays(this);
  }
}

printAs(LocalAtomic.prototype, contentsOf);

/** Gives a new cell its first value. */
export function holding<V, C extends Cell<V>>(cell: C & Cell<V>, initial: unknown): C {
  cell.exchange(cell.check(initial));
  return cell;
}

/** The promise view of a local atomic. `defineType` gives it the methods of its type. */
export abstract class AsyncLocalAtomic extends Portable {
  readonly #local: Portable;

  static {
    printAs(AsyncLocalAtomic.prototype, (view) => contentsOf(view.#local));
  }

  constructor(local: Portable) {
    super();
    this.#local = local;
  }

  /** @internal */
  static async forward(view: AsyncLocalAtomic, method: string, args: unknown[]): Promise<unknown> {
    return perform(view.#local, method, args);
  }

  toHandle(): AtomicHandle<this> {
    const { fanfold, state } = this.#local.toHandle();
    return { fanfold: `Async${fanfold}`, state };
  }

  override [TRAVEL](): Passport | string {
    const passport = this.#local[TRAVEL]();
    return typeof passport === 'string' ? passport : super[TRAVEL]();
  }

  /** The value as text. It is not a promise. */
  override toString(): string {
    return this.#local.toString();
  }
}
