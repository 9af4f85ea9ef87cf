import { exactly, minus, nearest, plus, times, wholePart } from '../core/dyadic.ts';
import { GO } from '../core/fiber.ts';
import { defineTerminal, type TerminalArgs, type TerminalBehaviour } from './terminal.ts';

/** Bin `i` counts the values from `edges[i]` up to `edges[i + 1]`. The last bin includes its upper edge. */
export interface Histogram {
  /** The bounds of the bins, rising. There is one more than there are bins. */
  readonly edges: number[];
  /** The number of elements in each bin. */
  readonly counts: number[];
}

interface HistogramArgs extends TerminalArgs {
  readonly bins: number;
  readonly min: number | bigint;
  readonly max: number | bigint;
}

/** The bins, with their bounds as the nearest doubles. */
interface Grid {
  readonly bins: number;
  readonly min: number;
  readonly max: number;
}

const MOST_COMPILED_BINS = 2 ** 15;
const MOST_BINS_SENT_EACH_TURN = 2 ** 15;

const gridOf = ({ bins, min, max }: HistogramArgs): Grid => ({ bins, min: Number(min), max: Number(max) });

/** Whether rounding an element or a bound to a double could move the element across an edge. */
function needsExactBins({ kind, min, max }: HistogramArgs): boolean {
  return [min, max].some((bound) =>
    kind === 'long'
      ? Math.abs(Number(bound)) > Number.MAX_SAFE_INTEGER
      : typeof bound === 'bigint' && BigInt(Number(bound)) !== bound,
  );
}

/** The bins in exact arithmetic: each edge rounded once, and the bin of an element, or -1 if it is out of bounds. */
function exactBins({ bins, min, max }: HistogramArgs) {
  const [start, width, count] = [exactly(min), minus(exactly(max), exactly(min)), exactly(bins)];
  return {
    edgeAt: (index: number): number => nearest(plus(times(start, count), times(width, exactly(index))), count),
    binOf(element: number | bigint): number {
      if (!(element >= min && element <= max)) return -1;
      if (element >= max) return bins - 1;
      const { mantissa, exponent } = times(minus(exactly(element), start), count);
      return Number(wholePart({ mantissa, exponent: exponent - width.exponent }) / width.mantissa);
    },
  };
}

function edgesOf(args: HistogramArgs): Float64Array {
  const { bins, min, max } = gridOf(args);
  if (needsExactBins(args)) {
    const { edgeAt } = exactBins(args);
    return new Float64Array(bins + 1).map((_, index) => edgeAt(index));
  }
  const overflows = !Number.isFinite((max - min) * bins);
  const edgeAt = (index: number): number =>
    overflows ? min * (1 - index / bins) + max * (index / bins) : min + ((max - min) * index) / bins;
  const edges = new Float64Array(bins + 1).map((_, index) => Math.min(edgeAt(index), max));
  edges[bins] = max;
  return edges;
}

/** Whether a kernel can find the bins: they are few enough to copy, and far wider than the rounding of their edges. */
function hasEvenBins({ bins, min, max }: Grid): boolean {
  const width = (max - min) / bins;
  return bins <= MOST_COMPILED_BINS && width > 1e-300 && width < 1e300 && width > 2 ** -40 * Math.max(-min, max);
}

function kernelOf(args: HistogramArgs): TerminalBehaviour<Histogram>['kernel'] {
  if (!hasEvenBins(gridOf(args))) return undefined;
  const bin = { type: 'bin', edges: edgesOf(args), refusesEdges: needsExactBins(args) } as const;
  return { stages: [bin], output: { columns: [0] } };
}

function countEach(counts: Float64Array, bins: Int32Array, length: number): void {
  for (let index = 0; index < length; index++) counts[bins[index]]++;
}

export const histogram = defineTerminal('histogram', (args: HistogramArgs) => ({
  isCommutative: true,
  isResident: args.bins > MOST_BINS_SENT_EACH_TURN,
  kernel: kernelOf(args),
  start() {
    const { bins, min, max } = gridOf(args);
    const exact = needsExactBins(args) ? exactBins(args) : undefined;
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
        if (exact) {
          const bin = exact.binOf(x as number | bigint);
          if (bin >= 0) counts[bin]++;
        } else {
          add(Number(x));
        }
        return GO;
      },
      acceptBatch({ columns: [{ values }], length }) {
        countEach(counts, values as Int32Array, length);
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
      finish(): Histogram {
        return { edges: [...edges], counts: [...counts] };
      },
    };
  },
}));
