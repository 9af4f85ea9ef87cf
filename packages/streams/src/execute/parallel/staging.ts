import { share, sharedArray } from '@fanfold/workers';
import { type TypedArray, typedArrayClass, typedArrayName } from '@fanfold/workers/internal';

const SLOT_BYTES = 2 ** 20;
/** Up to this size a buffer of its own is cheaper than a slot. */
const SMALL_BYTES = 2 ** 16;
const MOST_IDLE_SLOTS = 16;

// Fresh pages are many times slower to fill than used ones, so slots serve query after query.
const idle: Uint8Array[] = [];

export interface Staged {
  readonly view: TypedArray;
  /** Call once, when no worker reads the view. */
  release(): void;
}

/** Copies the first elements of an ordinary array, as many as a slot holds, into shared memory. */
export function stage(values: TypedArray): Staged {
  if (values.byteLength <= SMALL_BYTES) return { view: share(values), release() {} };
  const slot = idle.pop() ?? sharedArray(Uint8Array, SLOT_BYTES);
  const length = Math.min(values.length, SLOT_BYTES / values.BYTES_PER_ELEMENT);
  const view = new (typedArrayClass(typedArrayName(values)))(slot.buffer, slot.byteOffset, length);
  view.set(values.subarray(0, length) as never);
  return { view, release: () => idle.length < MOST_IDLE_SLOTS && idle.push(slot) };
}
