import { share, sharedArray } from '@fanfold/workers';
import { isShared, type TypedArray, typedArrayClass, typedArrayName } from '@fanfold/workers/internal';
import { arraysOf, type Batch, type BatchOf, batchOf, mapArrays, sliceBatch } from '../../core/batch.ts';
import { type KindName, kinds, type NumericArray } from '../../core/kind.ts';
import { admitInto } from './admitted.ts';

const SLOT_BYTES = 2 ** 20;
/** Up to this size a buffer of its own is cheaper than a slot. */
const SMALL_BYTES = 2 ** 16;
const MOST_IDLE_SLOTS = 16;
/** Room is given out in this many rows, which keeps every array aligned. */
const ROW_UNIT = 16;

// Fresh pages are many times slower to fill than used ones, so slots serve query after query.
const idle: Uint8Array[] = [];

const slotBuffers = new WeakSet<ArrayBufferLike>();

function takeSlot(): Uint8Array {
  const slot = idle.pop() ?? sharedArray(Uint8Array, SLOT_BYTES);
  slotBuffers.add(slot.buffer);
  return slot;
}

/** Whether this thread has just written the array, so that a worker would have to fetch it from this core's cache. */
export const isStaged = (array: TypedArray): boolean => slotBuffers.has(array.buffer);

const giveBack = (slot: Uint8Array): void => void (idle.length < MOST_IDLE_SLOTS && idle.push(slot));

export interface Staged {
  readonly batch: Batch;
  /** Call once, when no worker reads the batch. */
  release(): void;
}

/** Copies the first rows of a batch of typed arrays, as many as a slot holds, into shared memory. Shared arrays stay where they are. */
export function stage(batch: Batch): Staged {
  const unshared = (arraysOf(batch) as TypedArray[]).filter((array) => !isShared(array));
  const rowBytes = unshared.reduce((bytes, array) => bytes + array.BYTES_PER_ELEMENT, 0);
  const capacity = ROW_UNIT * Math.floor(SLOT_BYTES / rowBytes / ROW_UNIT);
  const rows = sliceBatch(batch, 0, Math.min(batch.length, capacity || ROW_UNIT));
  const slot = capacity > 0 && rows.length * rowBytes > SMALL_BYTES ? takeSlot() : undefined;
  let free = slot?.byteOffset ?? 0;
  const staged = mapArrays(rows as BatchOf<TypedArray>, (array) => {
    if (isShared(array)) return array;
    if (!slot) return share(array);
    const view = new (typedArrayClass(typedArrayName(array)))(slot.buffer, free, rows.length);
    view.set(array as never);
    free += capacity * array.BYTES_PER_ELEMENT;
    return view;
  });
  return { batch: staged as Batch, release: () => slot && giveBack(slot) };
}

/** Checks the numbers of a plain array into shared memory: as many from `start` as a slot holds, up to any misfit. */
export function stageNumbers(kind: KindName, values: readonly unknown[], start: number, end: number): Staged {
  const Type = typedArrayClass(kinds[kind].shape);
  const slot = takeSlot();
  const room = Math.min(end - start, SLOT_BYTES / Type.BYTES_PER_ELEMENT);
  const block = new Type(slot.buffer, slot.byteOffset, room) as NumericArray;
  return { batch: batchOf(block.subarray(0, admitInto(block, kind, values, start))), release: () => giveBack(slot) };
}
