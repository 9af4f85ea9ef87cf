// Layout: | data | padding | a claim word for each slot | scratch slots |
import { availableParallelism } from '#platform';
import { processWide } from '../platform/process-wide.ts';
import { type Region, SCRATCH_BYTES, type TypedArray } from './region.ts';

const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_536;
/** Lets a kernel load a whole vector at the last element. */
export const PADDING_BYTES = 64;
/** A slot costs nothing until it is used, and a terminated worker never gives its own back. */
const LEAST_SLOTS = 64;
/** A process has address space for about 13,000 memories, and kernels and the user's own modules need some. */
const MOST_REGIONS = 2048;

/** All that another thread needs to make its own object for a region. */
export interface RegionLayout {
  readonly memory: WebAssembly.Memory;
  readonly claimsAddress: number;
  readonly slotCount: number;
}

export interface WasmRegion extends Region {
  readonly layout: RegionLayout;
}

const regions = processWide('regions', () => {
  const quota = { left: MOST_REGIONS };
  return {
    quota,
    byBuffer: new WeakMap<ArrayBufferLike, WasmRegion>(),
    refunds: new FinalizationRegistry<undefined>(() => quota.left++),
  };
});

const roundUp = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;

function scratchAddress(claimsAddress: number, slotCount: number): number {
  return claimsAddress + roundUp(slotCount * Int32Array.BYTES_PER_ELEMENT, 64);
}

/** Makes this thread's object for a region. */
export function openRegion(layout: RegionLayout): WasmRegion {
  const { memory, claimsAddress, slotCount } = layout;
  const claims = new Int32Array(memory.buffer, claimsAddress, slotCount);
  const firstSlot = scratchAddress(claimsAddress, slotCount);
  const region: WasmRegion = {
    memory,
    layout,
    claimScratch() {
      // The lowest free slot is the likeliest to have its pages in place.
      for (let slot = 0; slot < slotCount; slot++) {
        if (Atomics.compareExchange(claims, slot, 0, 1) === 0) return firstSlot + slot * SCRATCH_BYTES;
      }
      return undefined;
    },
    releaseScratch(address) {
      Atomics.store(claims, (address - firstSlot) / SCRATCH_BYTES, 0);
    },
  };
  regions.byBuffer.set(memory.buffer, region);
  return region;
}

/** A region that starts with `dataBytes` zeros, or undefined if WebAssembly memory of that size cannot be had. */
export function createRegion(dataBytes: number): Region | undefined {
  const claimsAddress = roundUp(dataBytes, 64) + PADDING_BYTES;
  const slotCount = Math.max(LEAST_SLOTS, 2 * availableParallelism());
  const pages = Math.ceil((scratchAddress(claimsAddress, slotCount) + slotCount * SCRATCH_BYTES) / PAGE_BYTES);
  if (pages > MOST_PAGES || regions.quota.left === 0) return undefined;
  let memory: WebAssembly.Memory;
  try {
    memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch {
    // Each failure costs several full collections, so none is tried again until a region has been given back.
    regions.quota.left = 0;
    return undefined;
  }
  regions.quota.left--;
  regions.refunds.register(memory, undefined);
  return openRegion({ memory, claimsAddress, slotCount });
}

/** The region that holds `view`, if one does. The view's `byteOffset` is then its address. */
export function regionOf(view: TypedArray): WasmRegion | undefined {
  return regions.byBuffer.get(view.buffer);
}
