import { type TypedArray, typedArrayClass } from '@fanfold/workers/internal';
import type { KernelCode } from '../code.ts';
import { ARRAYS, type Bounds, sumsReals } from '../graph.ts';
import {
  COLUMN_ADDRESSES,
  FIRST_POSITION,
  MAX_RUN_LENGTH,
  MOST_ELEMENTS,
  MOST_SUMMED_DOUBLES,
  PASSES,
  UNIFORMS,
} from '../header.ts';
import type { IntegerRange, KernelBatch, KernelColumn, KernelRun, Total } from '../kernel.ts';
import { classOfParameter, sizeClass } from '../ranges/range.ts';
import { EntryLoader } from './entry-loader.ts';
import type { EntryTables } from './entry-tables.ts';
import type { Expectations } from './expectations.ts';
import { InputLoader, isInPlace } from './input-loader.ts';
import { Ledger } from './ledger.ts';
import type { OutputColumns } from './output-columns.ts';
import { BLOCK_BYTES } from './placement.ts';
import type { Scratch } from './scratch.ts';
import type { Stores } from './stores.ts';
import { type Exports, variantOf } from './variants.ts';

/** Blocks that pass through scratch are kept this small, so that they are still in the cache when they are read. */
const CACHED_BYTES = (4 * BLOCK_BYTES) / 5;

/** What a thread keeps of a kernel from one source to the next. */
export interface LoadedKernel {
  readonly code: KernelCode;
  readonly expectations: Expectations;
  readonly entries: EntryTables;
  readonly output: OutputColumns;
  readonly stores: Stores;
}

type Arrays = readonly (TypedArray | undefined)[];

function blockLengthOf({ graph, output }: KernelCode, scratch: Scratch, arrays: Arrays): number {
  const copied = graph.inputs.filter(
    (input, at) => input.access === 'column' && !isInPlace(scratch, input, arrays[at]),
  );
  const leftovers = sumsReals(graph) ? 8 * graph.reductions.length : 0;
  // What is passed on takes no room here, but whoever reads it next does better with short blocks too.
  const passed = 4 * output.columns.filter((layout) => !('values' in layout)).length;
  const bytes = [...copied, ...graph.columns].reduce((sum, { array }) => sum + ARRAYS[array].bytes, leftovers + passed);
  const most = leftovers > 0 ? MOST_SUMMED_DOUBLES : MOST_ELEMENTS;
  return Math.min(most, 2 ** Math.floor(Math.log2(CACHED_BYTES / bytes)));
}

export class BoundKernel implements KernelRun {
  readonly blockLength: number;
  readonly #columnAddresses: readonly number[];
  readonly #code: KernelCode;
  readonly #loaded: LoadedKernel;
  readonly #scratch: Scratch;
  readonly #expectations: Expectations;
  readonly #loaders: readonly (InputLoader | EntryLoader | undefined)[];
  readonly #ledger: Ledger;
  readonly #batch: KernelBatch | undefined;
  /** The first element, where the source is a range. In a batch, positions count from the start of each block. */
  readonly #first: bigint | undefined;
  readonly #positions: Bounds;
  #exports: Exports | undefined;
  #canRunBlocks = false;
  #written: readonly TypedArray[] = [];
  #last = { start: 0, end: 0, count: 0 };

  constructor(loaded: LoadedKernel, source: IntegerRange | TypedArray | KernelBatch, arrays: Arrays, scratch: Scratch) {
    const { code, expectations, entries } = loaded;
    const { graph, origins } = code;
    const blockLength = blockLengthOf(code, scratch, arrays);
    const range = 'first' in source ? source : undefined;
    const batch = !range && 'columns' in source ? source : undefined;
    const first = BigInt(range?.first ?? 0);
    const length = batch ? MOST_ELEMENTS : (range?.length ?? 0);
    this.blockLength = blockLength;
    this.#code = code;
    this.#loaded = loaded;
    this.#scratch = scratch;
    this.#expectations = expectations;
    this.#batch = batch;
    this.#first = range && first;
    this.#positions = sizeClass(first, first + BigInt(Math.max(length - 1, 0)));
    scratch.header.setBigInt64(FIRST_POSITION, first, true);
    this.#loaders = graph.inputs.map((input, index) => {
      const origin = origins[index];
      const coded = origin.expression === undefined ? undefined : batch?.columns[origin.column as number];
      if (input.access === 'unused') return undefined;
      if (coded) return new EntryLoader(scratch, index, origin, coded, entries, blockLength);
      return new InputLoader(scratch, index, input, arrays[index], Number(first) + origin.offset, blockLength);
    });
    this.#columnAddresses = graph.columns.map(({ array }, index) => {
      const address = scratch.allocate(blockLength * ARRAYS[array].bytes);
      scratch.header.setUint32(COLUMN_ADDRESSES + 4 * index, address, true);
      return address;
    });
    this.#ledger = new Ledger(code, scratch, blockLength);
    this.#adopt();
  }

  get columns(): readonly KernelColumn[] {
    return this.#loaded.output.of({ source: this.#batch, written: this.#written, ...this.#last });
  }

  step(start: number, end: number): number {
    const { header, address } = this.#scratch;
    if (this.#batch) this.#loaded.entries.enter(this.#batch.columns);
    while (this.#exports && this.#advance(start, end)) {
      const count = this.#exports.step(address, end - start);
      if (count >= 0) {
        const outcome = this.#ledger.enter(this.#exports, end - start, count);
        if (outcome === 'again') continue;
        const [passes, lanePasses] = [header.getUint32(PASSES, true), header.getUint32(PASSES + 4, true)];
        if (passes > 0 && this.#expectations.notePasses(passes, lanePasses)) this.#adopt();
        this.#last = { start, end, count };
        if (outcome !== 'done') return -1;
        this.#loaded.stores.apply(this.#written, Number(this.#first ?? 0) + start, count);
        return count;
      }
      if (this.#expectations.widen(count, (input) => this.#loaders[input]?.block(start, end))) this.#adopt();
      else if (!this.#supply(start, end)) break;
    }
    return -1;
  }

  /**
   * Works out the entries that rows have reached at the first place where any was unknown. Where they go from there is
   * not known until then. A kernel with loops stops at the first such row, so it is given all the block's entries.
   */
  #supply(start: number, end: number): boolean {
    const takesAll = this.#code.graph.effects.some(({ type }) => type === 'loop');
    return this.#loaders.some((loader) => loader instanceof EntryLoader && loader.supply(start, end, takesAll));
  }

  runBlocks(start: number, end: number): boolean {
    if (!this.#exports || !this.#canRunBlocks || end - start > MAX_RUN_LENGTH || !this.#advance(start, end))
      return false;
    const count = this.#exports.step(this.#scratch.address, end - start);
    return count >= 0 && this.#ledger.enter(this.#exports, end - start, count) === 'done';
  }

  takeTotals(): Total[] {
    return this.#ledger.take();
  }

  release(): void {
    this.#scratch.release();
  }

  /** Tells the kernel where these elements are. Gives false if some lie outside a column. */
  #advance(start: number, end: number): boolean {
    for (const loader of this.#loaders) if (loader && !loader.advance(start, end)) return false;
    if (this.#first !== undefined) this.#scratch.header.setBigInt64(FIRST_POSITION, this.#first + BigInt(start), true);
    return true;
  }

  /** Switches to the compiled variant that fits the present expectations. */
  #adopt(): void {
    const { parameters } = this.#code;
    const { header, memory, home } = this.#scratch;
    const { inputs, level, isScalar } = this.#expectations;
    const assumed = {
      parameters: parameters.map(classOfParameter),
      positions: this.#positions,
      inputs,
      level,
      isScalar,
    };
    const variant = variantOf(this.#code, assumed);
    this.#exports = variant?.exportsFor(memory, home !== undefined);
    const keepsTotals = this.#code.output.totals !== undefined;
    this.#canRunBlocks =
      keepsTotals && variant?.canRunBlocks === true && !this.#loaders.some((loader) => loader?.copiesBlocks);
    this.#written = (variant?.arrays ?? []).map(
      (array, at) => new (typedArrayClass(array))(memory.buffer, this.#columnAddresses[at], this.blockLength),
    );
    for (const [index, { lane, parameter, derive }] of (variant?.uniforms ?? []).entries()) {
      const value = derive(parameters[parameter]);
      if (lane === 'f64') header.setFloat64(UNIFORMS + 8 * index, Number(value), true);
      else header.setBigInt64(UNIFORMS + 8 * index, BigInt(value), true);
    }
  }
}
