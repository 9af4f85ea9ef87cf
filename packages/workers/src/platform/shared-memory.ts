/** False on a page that is not cross-origin isolated. */
export const canShareMemory: boolean = typeof SharedArrayBuffer === 'function';

/** Zeroed memory that all threads can see, or only this one where they can share none. */
export function newSharedBuffer(bytes: number): ArrayBufferLike {
  return canShareMemory ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
}
