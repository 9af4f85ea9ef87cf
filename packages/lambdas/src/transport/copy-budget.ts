import { isProxy } from '@fanfold/workers/internal';
import { MAX_COPIED_BYTES, MAX_COPIED_OBJECTS } from '../read/limits.ts';
import { CannotTravel } from './cannot-travel.ts';
import { builtInCount, classOf, itemsIn } from './plain-data.ts';

const ITEM_BYTES = 8;

/** The bytes in a container's own storage, short of the objects and strings that it holds. */
export function bytesOf(object: object): number {
  if (isProxy(object)) return 0;
  const type = classOf(object);
  return type === 'ArrayBuffer' ? builtInCount(ArrayBuffer, 'byteLength', object) : itemsIn(object, type) * ITEM_BYTES;
}

function tooLarge(amount: string, variable: string | undefined): CannotTravel {
  const what = `captures more than ${amount}${variable ? ` through \`${variable}\`` : ''}`;
  return new CannotTravel(`${what}, too much to copy to each worker; keep large data in arrays from share()`, variable);
}

/** The running size of what one lambda would take along. Its methods throw `CannotTravel` past the limits. */
export class CopyBudget {
  #objects = 0;
  #bytes = 0;

  add(object: object, variable: string | undefined): void {
    this.#objects++;
    this.#bytes += bytesOf(object);
    this.requireRoom(0, 0, variable);
  }

  requireRoom(objects: number, bytes: number, variable: string | undefined): void {
    if (this.#objects + objects > MAX_COPIED_OBJECTS) throw tooLarge(`${MAX_COPIED_OBJECTS} objects`, variable);
    if (this.#bytes + bytes > MAX_COPIED_BYTES) throw tooLarge(`${MAX_COPIED_BYTES / 2 ** 30} GiB`, variable);
  }
}
