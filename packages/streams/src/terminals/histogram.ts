import { GO } from '../execute/caller/fiber.ts';
import { defineTerminal, elementsOutlet, type TerminalArgs } from './terminal.ts';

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

function edgesOf({ bins, min, max }: HistogramArgs): Float64Array {
  const overflows = !Number.isFinite((max - min) * bins);
  const edgeAt = (index: number): number =>
    overflows ? min * (1 - index / bins) + max * (index / bins) : min + ((max - min) * index) / bins;
  const edges = new Float64Array(bins + 1).map((_, index) => Math.min(edgeAt(index), max));
  edges[bins] = max;
  return edges;
}

export const histogram = defineTerminal('histogram', (args: HistogramArgs) => ({
  isCommutative: true,
  kernel: elementsOutlet(args.kind),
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
    return {
      accept(x) {
        add(Number(x));
        return GO;
      },
      acceptColumns([column], count) {
        for (let index = 0; index < count; index++) add(Number(column[index]));
        return GO;
      },
      take() {
        const partial = counts.slice();
        counts.fill(0);
        return partial;
      },
      merge(partial: Float64Array) {
        for (let bin = 0; bin < bins; bin++) counts[bin] += partial[bin];
        return GO;
      },
      finish: (): Histogram => ({ edges: [...edges], counts: [...counts] }),
    };
  },
}));
