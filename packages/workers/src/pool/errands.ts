// Work that a lambda has begun and not waited for, such as a call on an async remote. A worker answers only once
// that is done, so that it is neither late nor lost when the query settles.
import { processWide } from '../platform/process-wide.ts';

const errands = processWide('errands', () => ({ count: 0, onDone: undefined as (() => void) | undefined }));

export function beginErrand(): void {
  errands.count++;
}

export function endErrand(): void {
  if (--errands.count === 0) errands.onDone?.();
}

export function errandsDone(): Promise<void> | undefined {
  if (errands.count === 0) return undefined;
  return new Promise((resolve) => {
    errands.onDone = resolve;
  });
}
