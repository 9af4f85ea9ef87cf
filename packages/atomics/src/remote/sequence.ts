import { checkArity, checkOptions, checkWhole, limitArguments, printAs } from '@fanfold/workers/internal';
import { type AtomicHandle, defineHandle, Portable } from '../handle.ts';
import { checkLong } from '../values.ts';
import { Entry, type EntryState } from './entry.ts';

const DEFAULT_BLOCK_SIZE = 1000;
const LONG_MAX = 2n ** 63n - 1n;

/** Options of `remoteSequence()`. */
export interface SequenceOptions {
  /** The first id, if the sequence is new. The default is `0n`. */
  readonly start?: bigint | number;
  /** How many ids a handle reserves in one call to the owner. The default is 1,000. */
  readonly blockSize?: number;
  /** As for a remote atomic. */
  readonly timeoutMs?: number;
}

/** Hands out ids that are unique across threads. They rise on each handle, and may have gaps. */
export interface RemoteSequence {
  /** The next id. It blocks only when this handle has used up its block. */
  next(): bigint;
  /** A cloneable value for your own worker. The block in hand stays here, and the other thread reserves its own. */
  toHandle(): AtomicHandle<RemoteSequence>;
}

class BlockSequence extends Portable implements RemoteSequence {
  readonly #entry: Entry;
  readonly #blockSize: bigint;
  #next = 0n;
  #end = 0n;

  static {
    printAs(
      BlockSequence.prototype,
      (sequence) => ({ name: sequence.#entry.name }),
      () => 'RemoteSequence',
    );
  }

  constructor(entry: Entry, blockSize: bigint) {
    super();
    this.#entry = entry;
    this.#blockSize = blockSize;
  }

  next(): bigint {
    if (this.#next === this.#end) this.#reserve();
    return this.#next++;
  }

  toHandle(): AtomicHandle<this> {
    return { fanfold: 'RemoteSequence', state: [this.#entry.toState(), this.#blockSize] };
  }

  /** Uses compare-and-swap, because an `add` would wrap at the 64-bit limit and hand ids out again. */
  #reserve(): void {
    for (let expected = this.#entry.callSync({ op: 'get' }); ; ) {
      const first = BigInt(expected);
      if (first === LONG_MAX) throw new RangeError(`The sequence "${this.#entry.name}" has used up its 64-bit ids`);
      const end = first < LONG_MAX - this.#blockSize ? first + this.#blockSize : LONG_MAX;
      const found = this.#entry.callSync({ op: 'swap', expected, value: String(end) });
      if (found === expected) {
        [this.#next, this.#end] = [first, end];
        return;
      }
      expected = found;
    }
  }
}

limitArguments(BlockSequence.prototype, { next: [0, 'Call it once for each id.'] });

defineHandle<[EntryState, bigint]>(
  'RemoteSequence',
  BlockSequence,
  ([state, size]) => new BlockSequence(Entry.revive(state), size),
);

/**
 * Gets or creates the sequence of this name.
 * @example
 * const ids = remoteSequence('orders', { start: 1n });
 * ids.next(); // 1n
 */
export function remoteSequence(name: string, options: SequenceOptions = {}): RemoteSequence {
  const op = 'remoteSequence';
  checkArity(op, arguments, 2, 'Put every option in one object.');
  const { start = 0n, blockSize = DEFAULT_BLOCK_SIZE } = checkOptions(op, options, ['start', 'blockSize', 'timeoutMs']);
  checkWhole(op, 'blockSize', blockSize, 1);
  return new BlockSequence(Entry.open(op, 'Sequence', name, String(checkLong(start)), options), BigInt(blockSize));
}
