// Applies the stores of a block that a kernel has accepted. Nothing here can throw or be refused.

import { type TypedArray, typedArrayClass, typedArrayName } from '@fanfold/workers/internal';
import type { Kernel, StoreLayout } from '../code.ts';

function copy(target: TypedArray, values: TypedArray, from: number, count: number): void {
  const [start, end] = [Math.max(0, -from), Math.min(count, target.length - from)];
  if (start < end) target.set(values.subarray(start, end) as never, from + start);
}

function scatter(target: TypedArray, indexes: TypedArray, values: TypedArray, count: number): void {
  for (let at = 0; at < count; at++) {
    const index = indexes[at] as number;
    if (index >= 0) target[index] = values[at];
  }
}

/** Several stores into one array go element by element, so that the last one stays, as in the loop. */
function interleave(
  target: TypedArray,
  stores: readonly StoreLayout[],
  written: readonly TypedArray[],
  first: number,
  count: number,
): void {
  const indexes = stores.map((store) =>
    store.indexes === undefined ? undefined : (written[store.indexes] as Int32Array),
  );
  const values = stores.map((store) => written[store.values]);
  const starts = stores.map(({ offset = 0 }) => first + offset);
  for (let at = 0; at < count; at++) {
    for (let store = 0; store < values.length; store++) {
      const index = indexes[store]?.[at] ?? starts[store] + at;
      if (index >= 0) target[index] = values[store][at];
    }
  }
}

export class Stores {
  /** Views of the built-in classes, so that no subclass's code runs. */
  readonly #targets: { readonly array: TypedArray; readonly stores: readonly StoreLayout[] }[];

  constructor({ code: { output }, tables }: Kernel) {
    const all = output.stores ?? [];
    this.#targets = [...new Set(all.map(({ table }) => table))].map((table) => {
      const { buffer, byteOffset, length } = tables[table];
      const array = new (typedArrayClass(typedArrayName(tables[table])))(buffer, byteOffset, length);
      return { array, stores: all.filter((store) => store.table === table) };
    });
  }

  /** `written` has the graph's columns. `first` is the block's first element, where the source is a range. */
  apply(written: readonly TypedArray[], first: number, count: number): void {
    for (const { array, stores } of this.#targets) {
      const [{ values, indexes, offset = 0 }] = stores;
      if (stores.length > 1) interleave(array, stores, written, first, count);
      else if (indexes === undefined) copy(array, written[values], first + offset, count);
      else scatter(array, written[indexes], written[values], count);
    }
  }
}
