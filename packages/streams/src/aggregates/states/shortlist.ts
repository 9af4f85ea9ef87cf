// `min`, `max`, `minBy` and `maxBy` with a comparator. The plain loop keeps its best element until another beats it,
// so it passes over one whose comparison gives NaN. A partition that starts with such an element would be stuck on it,
// and one that throws would name its own best. So workers only drop the elements that cannot matter, and the calling
// thread runs the loop over the rest.

import { type Comparison, comparisonOf, orderAsNumber } from '../../order/comparison.ts';
import { Cells } from '../cells.ts';
import type { StateSpec } from '../description.ts';
import { doublesOf, elementOf } from '../vector.ts';
import { skipBeaten } from './bars.ts';
import { defineFold } from './folds.ts';
import { Log, type LogData } from './log.ts';
import type { Rows, StateContext } from './state.ts';

/** A group is `SEEKING` until an element ties with itself, as one with a missing key does not. */
const [SEEKING, RANKING, FAILED] = [0, 1, 2];
const NOTHING = Symbol('nothing');

/** Negative if the second beats the first. */
function orderOf({ op, lambdas, settings }: StateSpec): Comparison {
  const compare = comparisonOf(op, 'object', lambdas?.[0]);
  return (best, element) => compare(best, element) * (settings as number);
}

class Shortlist extends Log {
  readonly #order: Comparison;
  readonly #best: Cells;
  #phases = new Uint8Array(1);
  /** The number of each group's best element plus 1, or 0 if that is in the log. */
  #bestTicks = new Int32Array(1);
  /** The key of each group's best element, times `sign`, where a kernel has given it, and otherwise NaN. */
  #bars = new Float64Array(0);
  #groups = 0;
  readonly #sign: number;

  constructor(spec: StateSpec, context: StateContext) {
    super(1, context);
    this.#order = orderOf(spec);
    this.#sign = (spec.settings as number) * (spec.keySign ?? Number.NaN);
    this.#best = new Cells(context.allocator);
  }

  override reserve(groups: number): void {
    this.#best.reserve(groups);
    this.#bars = this.context.allocator.grown(this.#bars, groups).fill(Number.NaN, this.#groups, groups);
    this.#groups = groups;
    this.#phases = this.context.allocator.grown(this.#phases, groups);
    this.#bestTicks = this.context.allocator.grown(this.#bestTicks, groups);
  }

  override add(id: number, element: unknown, _second?: unknown, tick = this.context.tick): void {
    try {
      if (this.#phases[id] === RANKING) {
        if (!(this.#order(this.#best.get(id), element) < 0)) return;
        this.#best.set(id, element);
        this.#bestTicks[id] = tick + 1;
        this.#bars[id] = Number.NaN;
        return;
      }
      if (this.#phases[id] === SEEKING && this.#order(element, element) === 0) {
        this.#phases[id] = RANKING;
        this.#best.set(id, element);
      }
    } catch {
      // The calling thread meets the error again, beside the best element of the whole stream.
      this.#phases[id] = FAILED;
      this.#bars[id] = Number.NaN;
    }
    this.#logBest(id);
    super.add(id, element, undefined, tick);
  }

  /** With the comparator's keys at hand, it need not be called. */
  override update(rows: Rows): void {
    const { count, ids, values, places } = rows;
    const [elements, keys] = [values[0], values[1] && doublesOf(values[1], count)];
    const bars = this.#bars;
    for (let row = 0; row < count; row++) {
      if (keys) row = skipBeaten(bars, ids, keys, this.#sign, row, count);
      if (row === count) break;
      const [id, element] = [ids[row], elementOf(elements, row)];
      const [key, tick] = [
        keys ? this.#sign * keys[row] : Number.NaN,
        this.context.tick + (places ? places[row] : row),
      ];
      if (key > bars[id] || (this.#phases[id] === SEEKING && Number.isFinite(key))) {
        // The first element with a key is logged in any case, as `add` logs it.
        if (this.#phases[id] === SEEKING) super.add(id, element, undefined, tick);
        else this.#bestTicks[id] = tick + 1;
        this.#phases[id] = RANKING;
        this.#best.set(id, element);
        bars[id] = key;
      } else if (Number.isNaN(bars[id])) {
        this.add(id, element, undefined, tick);
      }
    }
  }

  override take(groups: number): LogData {
    for (let id = 0; id < groups; id++) this.#logBest(id);
    return super.take(groups);
  }

  #logBest(id: number): void {
    if (this.#bestTicks[id] > 0) super.add(id, this.#best.get(id), undefined, this.#bestTicks[id] - 1);
    this.#bestTicks[id] = 0;
  }
}

/** The settings are -1 for the least and 1 for the greatest. Of equal elements the first wins. */
export const BEST = defineFold(
  'best',
  (spec) => {
    const [order, comparator] = [orderOf(spec), spec.lambdas?.[0]];
    return {
      create: () => NOTHING,
      add: (best, element) => (best === NOTHING || order(best, element) < 0 ? element : best),
      ...(comparator && {
        inline: {
          code: `if ($held === $nothing) $held = $first;
            else {
              const $order = $comparator($held, $first);
              if ((typeof $order === 'number' ? $order : $asNumber($order, $op)) ${spec.settings === 1 ? '<' : '>'} 0) $held = $first;
            }`,
          constants: { comparator, nothing: NOTHING, asNumber: orderAsNumber, op: spec.op },
        },
      }),
      finish: (best) => (best === NOTHING ? undefined : best),
    };
  },
  {
    uses: ({ lambdas = [] }, role) => lambdas.map((fn) => ({ fn, roles: [role, role], isComparator: true })),
    isCompact: true,
    onWorker: (spec, context) => new Shortlist(spec, context),
  },
);
