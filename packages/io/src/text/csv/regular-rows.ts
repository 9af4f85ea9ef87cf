import { CR, LF, type Text } from '../lines.ts';
import binary from './regular-rows.wat';

const WINDOW_BYTES = 2 ** 16;
/** After the window, and the bytes that the kernel's last block reads past it. */
const BOUNDS_ADDRESS = WINDOW_BYTES + 64;

interface Kernel {
  readonly memory: WebAssembly.Memory;
  index(...parameters: number[]): number;
}

/** Splits a run of regular rows at once, with SIMD. It agrees with `RowSplitter`, which takes all other rows. */
export class RegularRows {
  /** As in `RowSplitter`, with each row's bounds `stride` after the last one's. */
  readonly bounds: Int32Array;
  stride = 0;
  private readonly window: Uint8Array;
  private windowText: Text | undefined;
  private windowStart = 0;

  constructor(private readonly kernel: Kernel) {
    this.window = new Uint8Array(kernel.memory.buffer, 0, WINDOW_BYTES);
    this.bounds = new Int32Array(kernel.memory.buffer, BOUNDS_ADDRESS);
  }

  /** Counts rows from `start` that end before `stop`, and in the same way as the line before `start`. */
  split(text: Text, start: number, stop: number, delimiter: number | undefined, width: number): number {
    const { bytes } = text;
    const offset = start - this.windowStart;
    if (text !== this.windowText || offset < 0 || offset > WINDOW_BYTES / 2) {
      this.window.set(bytes.subarray(start, start + WINDOW_BYTES));
      this.windowText = text;
      this.windowStart = start;
    }
    const origin = this.windowStart;
    // What a line end is depends on the byte after it, so that byte must be there.
    const limit = Math.min(stop, text.length - 1, origin + WINDOW_BYTES);
    if (limit <= start) return 0;
    const end = bytes[start - 1] === CR ? CR : LF;
    const isPaired = end === LF && bytes[start - 2] === CR ? 1 : 0;
    this.stride = width + isPaired;
    this.bounds[0] = start - 1;
    const out = BOUNDS_ADDRESS + Int32Array.BYTES_PER_ELEMENT;
    return this.kernel.index(start - origin, limit - origin, out, origin, delimiter ?? LF, end, isPaired, this.stride);
  }
}

let instance: RegularRows | null | undefined;

/** One serves a whole thread, as memories are scarce. Null where WebAssembly, its SIMD or a memory cannot be had. */
export function regularRows(): RegularRows | null {
  if (instance !== undefined) return instance;
  try {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
    instance = new RegularRows(exports as unknown as Kernel);
  } catch {
    instance = null;
  }
  return instance;
}
