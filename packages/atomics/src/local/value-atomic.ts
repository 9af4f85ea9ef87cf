import { checkFunction } from '@fanfold/workers/internal';
import type { Cell } from '../cells/cell.ts';
import { LocalAtomic } from './local-atomic.ts';

/** The operations that every single value has. */
export abstract class ValueAtomic<V, Async = unknown> extends LocalAtomic<V, Async> {
  /** The current value. */
  get(): V {
    return this.cell.load();
  }

  /** Replaces the value. */
  set(value: V): void {
    this.getAndSet(value);
  }

  /** Sets the value, and gives the one it replaced. */
  getAndSet(value: V): V {
    return this.cell.exchange(this.cell.check(value));
  }

  /** Sets the value if it is now `expected`, and tells whether it was. */
  compareAndSet(expected: V, value: V): boolean {
    const { cell } = this;
    const wanted = cell.check(expected);
    return cell.same(cell.compareExchange(wanted, cell.check(value)), wanted);
  }

  /** Sets the value if it is now `expected`, and either way gives the value that it found. */
  compareAndExchange(expected: V, value: V): V {
    const { cell } = this;
    return cell.compareExchange(cell.check(expected), cell.check(value));
  }

  /** The value as text. */
  override toString(): string {
    return String(this.get());
  }
}

// These are functions and not `#private` methods, because an atomic made by `assemble` has no private members.
function withOperand<V>(cell: Cell<V>, x: V, fn: (current: V, x: V) => V): (current: V) => V {
  checkFunction('accumulate', 'fn', fn);
  const operand = cell.check(x);
  return (current) => fn(current, operand);
}

function update<V>(cell: Cell<V>, fn: (current: V) => V, wanted: 'old' | 'new'): V {
  checkFunction('update', 'fn', fn);
  for (let current = cell.load(); ; ) {
    const next = cell.check(fn(current));
    const found = cell.compareExchange(current, next);
    if (cell.same(found, current)) return wanted === 'old' ? current : next;
    current = found;
  }
}

/** Adds updates by a function, which may run again under contention and so must be pure. */
export abstract class UpdatableAtomic<V, Async = unknown> extends ValueAtomic<V, Async> {
  /** Replaces the value with `fn(current)`, and gives the old one. `fn` may run more than once. */
  getAndUpdate(fn: (current: V) => V): V {
    return update(this.cell, fn, 'old');
  }

  /** Replaces the value with `fn(current)`, and gives the new one. `fn` may run more than once. */
  updateAndGet(fn: (current: V) => V): V {
    return update(this.cell, fn, 'new');
  }

  /** Replaces the value with `fn(current, x)`, and gives the old one. `fn` may run more than once. */
  getAndAccumulate(x: V, fn: (current: V, x: V) => V): V {
    return update(this.cell, withOperand(this.cell, x, fn), 'old');
  }

  /** Replaces the value with `fn(current, x)`, and gives the new one. `fn` may run more than once. */
  accumulateAndGet(x: V, fn: (current: V, x: V) => V): V {
    return update(this.cell, withOperand(this.cell, x, fn), 'new');
  }
}
