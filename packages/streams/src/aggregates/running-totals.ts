// The JavaScript tier's form of a kernel's totals: the count, sum and extremes of a numeric stream's own elements.
import type { NumericKind, Total, TotalField } from '@fanfold/kernel';
import { GO, type Sink } from '../core/fiber.ts';
import type { Fragment } from '../core/fragment.ts';

/** Takes a part of the sum that the running total cannot hold exactly. */
type Spill = (value: number) => void;

export interface RunningTotals {
  readonly accept: Sink;
  readonly spill?: Spill;
  readonly count: number;
  readonly sum: Total['value'];
  readonly min: number | bigint;
  readonly max: number | bigint;
  /** Does what `accept` does in a generated loop, but only for these fields. */
  fragment(fields: readonly TotalField[]): Fragment;
  /** Starts afresh. */
  clear(): void;
}

type Part = Required<Pick<Fragment, 'code' | 'locals' | 'save'>>;

/** A local that stands for the field of the same name. `read` tells V8 its type. */
const kept = (name: string, read: (field: string) => string, code: string): Part => ({
  code,
  locals: { [name]: read(`$totals.${name}`) },
  save: `$totals.${name} = $${name};`,
});

const COUNT: Part = { code: '$count++;', locals: { count: '0' }, save: '$totals.count += $count;' };

/** A sum of numbers is the same with no elements as with zeros, so any count above 0 will do. */
const UNCOUNTED: Part = { code: '', locals: {}, save: '$totals.count++;' };

function joined(
  totals: RunningTotals,
  fields: readonly TotalField[],
  all: Partial<Record<TotalField, Part>>,
): Fragment {
  const isCounted = totals instanceof LongTotals || fields.some((field) => field !== 'sum');
  const parts = [isCounted ? COUNT : UNCOUNTED, ...[...new Set(fields)].flatMap((field) => all[field] ?? [])];
  const code = parts.map((part) => part.code).join('\n');
  return {
    code,
    tight: { code: code.replace('$spill($x);', () => '$later($spill, $x);') },
    constants: { totals, spill: totals.spill },
    locals: Object.assign({}, ...parts.map(({ locals }) => locals)),
    save: parts.map(({ save }) => save).join(' '),
  };
}

const extremes = (read: (field: string) => string) => ({
  min: kept('min', read, 'if ($x < $min) $min = $x;'),
  max: kept('max', read, 'if ($x > $max) $max = $x;'),
});

const PARTS = {
  int: {
    // A loop is left before it has met enough elements to pass 2^53.
    sum: { code: '$sum += $x;', locals: { sum: '0' }, save: '$totals.addToSum($sum);' },
    ...extremes((field) => `${field} | 0`),
  },
  long: { sum: kept('sum', String, '$sum += $x;'), ...extremes(String) },
  double: {
    sum: {
      code: `{ const $sum = $high + $x, $taken = $sum - $high, $lost = $high - ($sum - $taken) + ($x - $taken);
        const $sumLow = $low + $lost;
        if ($sumLow - $low === $lost && $sumLow - $lost === $low) { $high = $sum; $low = $sumLow; }
        else $spill($x); }`,
      locals: { high: '+$totals.high', low: '+$totals.low' },
      save: '$totals.high = $high; $totals.low = $low;',
    },
    min: kept('min', (field) => `+${field}`, '$min = Math.min($min, $x);'),
    max: kept('max', (field) => `+${field}`, '$max = Math.max($max, $x);'),
  },
};

// Each kind has a class of its own, so that the engine sees one type of number in each field.

class IntTotals implements RunningTotals {
  count = 0;
  sum = 0;
  min = 2 ** 31 - 1;
  max = -(2 ** 31);

  constructor(readonly spill: Spill) {}

  readonly accept: Sink = (element) => {
    const value = element as number;
    this.count++;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.addToSum(value);
    return GO;
  };

  addToSum(value: number): void {
    const sum = this.sum + value;
    if (Math.abs(sum) <= 2 ** 52) this.sum = sum;
    else this.spill(value);
  }

  fragment(fields: readonly TotalField[]): Fragment {
    return joined(this, fields, PARTS.int);
  }

  clear(): void {
    this.count = this.sum = 0;
    this.min = 2 ** 31 - 1;
    this.max = -(2 ** 31);
  }
}

class LongTotals implements RunningTotals {
  count = 0;
  sum = 0n;
  min = 2n ** 63n - 1n;
  max = -(2n ** 63n);

  readonly accept: Sink = (element) => {
    const value = element as bigint;
    this.count++;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.sum += value;
    return GO;
  };

  fragment(fields: readonly TotalField[]): Fragment {
    return joined(this, fields, PARTS.long);
  }

  clear(): void {
    this.count = 0;
    this.sum = 0n;
    this.min = 2n ** 63n - 1n;
    this.max = -(2n ** 63n);
  }
}

class DoubleTotals implements RunningTotals {
  count = 0;
  high = 0;
  low = 0;
  min = Infinity;
  max = -Infinity;

  constructor(readonly spill: Spill) {}

  get sum(): number[] {
    return [this.high, this.low];
  }

  readonly accept: Sink = (element) => {
    const value = element as number;
    this.count++;
    // Math.min and Math.max are right about NaN and the two zeros, but slow, and few elements need them.
    if (!(value > this.min)) this.min = Math.min(this.min, value);
    if (!(value < this.max)) this.max = Math.max(this.max, value);
    // The same step as in ExactSums, which takes each value that two doubles cannot.
    const { high, low } = this;
    const sum = high + value;
    const taken = sum - high;
    const lost = high - (sum - taken) + (value - taken);
    const sumLow = low + lost;
    if (sumLow - low === lost && sumLow - lost === low) {
      this.high = sum;
      this.low = sumLow;
    } else {
      this.spill(value);
    }
    return GO;
  };

  fragment(fields: readonly TotalField[]): Fragment {
    return joined(this, fields, PARTS.double);
  }

  clear(): void {
    this.count = this.high = this.low = 0;
    this.min = Infinity;
    this.max = -Infinity;
  }
}

const CLASSES = { int: IntTotals, long: LongTotals, double: DoubleTotals };

export const runningTotals = (kind: NumericKind, spill: Spill): RunningTotals => new CLASSES[kind](spill);

/** The answer for each of `fields`, as a kernel would give it. */
export function totalsIn(running: RunningTotals, fields: readonly TotalField[]): Total[] {
  const { count } = running;
  const areBigints = running instanceof LongTotals;
  return fields.map((field) => ({ count, value: field === 'count' ? 0 : running[field as 'sum'], areBigints }));
}
