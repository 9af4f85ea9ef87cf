// Checking and copying what a lambda captures can take longer than the query. A caller may put a limit on it.
import { CannotTravel } from './cannot-travel.ts';

/** About what one scan spends on each. */
export const SCAN_MS = { item: 1.5e-4, object: 1.5e-3 };

let leftMs = Infinity;

/** Counts the cost of a scan before it is made. `laterMs` is that of the scans which it will lead to. */
export function chargeScan(ms: number, laterMs = 0): void {
  leftMs -= ms;
  if (leftMs >= laterMs) return;
  leftMs = -1;
  throw new CannotTravel('captures more than is worth copying');
}

/** Gives the result of `work`, or undefined if its scans of captured data would take longer than `ms`. */
export function withScanLimit<T>(ms: number, work: () => T): T | undefined {
  leftMs = ms;
  try {
    const result = work();
    return leftMs < 0 ? undefined : result;
  } catch (error) {
    if (leftMs < 0) return undefined;
    throw error;
  } finally {
    leftMs = Infinity;
  }
}

export const isScanLimited = (): boolean => leftMs < Infinity;
