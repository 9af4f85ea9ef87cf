import type { DenseGroups } from '../compile/wasm/groups/dense-groups.ts';
import { GO } from '../execute/caller/fiber.ts';
import { defineTerminal, type TerminalArgs, type TerminalBehaviour } from './terminal.ts';

/** Bin `i` counts the values from `edges[i]` up to `edges[i + 1]`. The last bin includes its upper edge. */
export interface Histogram {
  readonly edges: number[];
  readonly counts: number[];
}

interface HistogramArgs extends TerminalArgs {
  readonly bins: number;
  readonly min: number;
  readonly max: number;
}

const MOST_COMPILED_BINS = 2 ** 15;

function edgesOf({ bins, min, max }: HistogramArgs): Float64Array {
  const overflows = !Number.isFinite((max - min) * bins);
  const edgeAt = (index: number): number =>
    overflows ? min * (1 - index / bins) + max * (index / bins) : min + ((max - min) * index) / bins;
  const edges = new Float64Array(bins + 1).map((_, index) => Math.min(edgeAt(index), max));
  edges[bins] = max;
  return edges;
}

/** Whether a kernel can find the bins: they are few enough to copy, and far wider than the rounding of their edges. */
function hasEvenBins({ bins, min, max }: HistogramArgs): boolean {
  const width = (max - min) / bins;
  return bins <= MOST_COMPILED_BINS && width > 1e-300 && width < 1e300 && width > 2 ** -40 * Math.max(-min, max);
}

function kernelOf(args: HistogramArgs): TerminalBehaviour<Histogram>['kernel'] {
  if (!hasEvenBins(args)) return undefined;
  return { stages: [{ type: 'bin', edges: edgesOf(args) }], outlet: { type: 'columns', columns: [{ to: 'int' }] } };
}

export const histogram = defineTerminal('histogram', (args: HistogramArgs) => ({
  isCommutative: true,
  kernel: kernelOf(args),
  start() {
    const { bins, min, max } = args;
    const edges = edgesOf(args);
    const counts = new Float64Array(bins);
    const binsPerUnit = bins / (max - min);
    const add = (value: number): void => {
      if (!(value >= min && value <= max)) return;
      let bin = value === max ? bins - 1 : Math.min(((value - min) * binsPerUnit) >>> 0, bins - 1);
      // Rounding can put that guess off by one, and the edges that the user sees decide.
      while (value < edges[bin]) bin--;
      while (bin < bins - 1 && value >= edges[bin + 1]) bin++;
      counts[bin]++;
    };
    let dense: DenseGroups | undefined;
    return {
      equip(Groups) {
        dense = new Groups(undefined, (bin, { count }) => {
          counts[bin] += count;
        });
      },
      accept(x) {
        add(Number(x));
        return GO;
      },
      acceptColumns([column], count) {
        if (dense?.add(column, undefined, count)) return GO;
        for (let index = 0; index < count; index++) counts[(column as Int32Array)[index]]++;
        return GO;
      },
      take() {
        dense?.flush();
        const partial = counts.slice();
        counts.fill(0);
        return partial;
      },
      merge(partial: Float64Array) {
        for (let bin = 0; bin < bins; bin++) counts[bin] += partial[bin];
        return GO;
      },
      finish(): Histogram {
        dense?.flush();
        return { edges: [...edges], counts: [...counts] };
      },
    };
  },
}));
