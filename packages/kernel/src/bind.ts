import type { TypedArray } from '@fanfold/workers/internal';
import type { Kernel } from './code.ts';
import type { BindKernel, KernelBatch } from './kernel.ts';
import { BoundKernel } from './run/bound-kernel.ts';
import { EntryTables } from './run/entry-tables.ts';
import { Expectations } from './run/expectations.ts';
import { OutputColumns } from './run/output-columns.ts';
import { Scratch } from './run/scratch.ts';
import { Stores } from './run/stores.ts';

/** The array behind each input, where there is one. */
function arraysOf({ code, tables }: Kernel, source: Parameters<BindKernel>[0]): (TypedArray | undefined)[] {
  return code.origins.map(({ table, column, part }, at) => {
    if (column === undefined) return table === undefined ? (source as TypedArray) : tables[table];
    const isArray = code.graph.inputs[at].access !== 'unused' && (part === 'values' || part === 'validity');
    return isArray ? ((source as KernelBatch).columns[column][part] as TypedArray | undefined) : undefined;
  });
}

/** Makes a kernel ready to run on this thread. With `isScalar` it takes one element at a time from the start. */
export function loadKernel(kernel: Kernel, isScalar = false): BindKernel {
  const { code } = kernel;
  const entries = new EntryTables(kernel);
  const output = new OutputColumns(code.output, entries);
  const stores = new Stores(kernel);
  let expectations: Expectations | undefined;
  return (source) => {
    const arrays = arraysOf(kernel, source);
    const scratch = Scratch.claim(code.graph.inputs, arrays);
    if (!scratch) return undefined;
    expectations ??= Object.assign(new Expectations(code.graph, arrays), { isScalar });
    return new BoundKernel({ code, expectations, entries, output, stores }, source, arrays, scratch);
  };
}
