// The one terminal behind `count`, `sum`, `variance` and their kin, `collect`, `aggregate` and `groupBy`.

import { Aggregator, type Partial } from '../aggregates/aggregator.ts';
import { collect, openBoard, post, type TotalsBoard } from '../aggregates/board.ts';
import type { Aggregation } from '../aggregates/description.ts';
import { Finishing } from '../aggregates/finishing.ts';
import { type Finisher, lower } from '../aggregates/lowering.ts';
import { type AggregationPlan, forWorkers, planAggregation, readersOf, usesOf } from '../aggregates/plan.ts';
import { groupsOf } from '../aggregates/results.ts';
import { COLLECTION, JOINING, LIST } from '../aggregates/states/containers.ts';
import { definitionOf } from '../aggregates/states/state.ts';
import type { Batch } from '../core/batch.ts';
import type { CollectorSpec, GroupingSpec } from '../core/collector-spec.ts';
import { type Fiber, type Flow, GO, type Steps } from '../core/fiber.ts';
import type { Fragment } from '../core/fragment.ts';
import { type KindName, kinds } from '../core/kind.ts';
import type { LambdaUse } from '../core/pipeline.ts';
import {
  type Accumulator,
  defineTerminal,
  type EngineParts,
  type MergeGroups,
  type Terminal,
  type TerminalArgs,
} from './terminal.ts';

interface AggregateArgs extends TerminalArgs {
  readonly aggregation: Aggregation;
  /** Only the calling thread has these. With `fields` the result is the groups, as batches of rows. */
  readonly finishers?: readonly Finisher[];
  readonly fields?: readonly string[] | undefined;
  /** Whether each worker keeps its tables until the end. */
  readonly isResident?: boolean;
}

/** Partial results that tell where their elements were can be merged all at once, at the end. */
interface Sent {
  readonly partial: Partial;
  readonly havePositions: boolean;
}

const IN_ORDER =
  'has a comparator that may not be a total order, so splitting it might change the answer; ' +
  'pass a key function, or compare one key, as in (a, b) => a.price - b.price';

function onWorker(plan: AggregationPlan, havePositions: boolean, board: TotalsBoard | undefined): Accumulator {
  const aggregator = new Aggregator(plan, havePositions ? 'resident' : 'worker', board !== undefined);
  let engine: EngineParts = {};
  return {
    accept: aggregator.accept,
    fragment: () => aggregator.fragment(),
    equip(parts) {
      engine = parts;
    },
    acceptBatch({ columns, length }) {
      aggregator.acceptColumns(columns, length, engine.Cache);
      return GO;
    },
    acceptTotals: (totals) => aggregator.acceptTotals(totals),
    ...(havePositions && { seek: (position) => aggregator.seek(position) }),
    get takeMs() {
      return plan.hasKeys && !havePositions ? aggregator.takeMs : 0;
    },
    take: (): Sent | undefined =>
      board?.filled ? void post(board, aggregator) : { partial: aggregator.take(), havePositions },
    finish: () => undefined,
  };
}

class OnCaller implements Accumulator {
  readonly accept: Accumulator['accept'];
  readonly acceptCount?: (count: number) => void;
  readonly #aggregator: Aggregator;
  readonly #positioned: Partial[] = [];
  #board: TotalsBoard | undefined;
  #mergeGroups: MergeGroups | undefined;
  #result: unknown;

  constructor(
    readonly args: AggregateArgs,
    readonly plan: AggregationPlan,
    readonly fiber: Fiber,
  ) {
    this.#aggregator = new Aggregator(plan, 'caller', false);
    this.accept = this.#aggregator.accept;
    if (plan.onlyCounts) this.acceptCount = (count) => this.#aggregator.acceptCount(count);
  }

  fragment(): Fragment | undefined {
    return this.#aggregator.fragment();
  }

  equip({ mergeGroups }: EngineParts): void {
    this.#mergeGroups = mergeGroups;
  }

  /** Even an empty board tells the workers that they share memory with this thread. */
  openBoard(): TotalsBoard {
    this.#board = openBoard(this.plan);
    return this.#board ?? {};
  }

  seek(position: number): void {
    if (this.#mergeGroups) this.#aggregator.seek(position);
  }

  merge({ partial, havePositions }: Sent): Flow {
    if (!havePositions) return this.fiber.begin(this.#mergeInOrder(partial));
    this.#positioned.push(partial);
    return GO;
  }

  *conclude(): Steps<void> {
    const aggregator = this.#aggregator;
    const { op, aggregation, finishers = [], fields } = this.args;
    aggregator.close();
    if (this.#board) collect(this.#board, aggregator);
    const partials = this.#positioned.splice(0);
    const groups: Batch[][] = [];
    for (const [at, table] of aggregator.tables.entries()) {
      const parts =
        partials.length > 0 || table.hasRestarted
          ? [...table.take(), ...partials.flatMap((partial) => partial[at])]
          : [];
      groups.push(
        yield* parts.length > 0 ? (this.#mergeGroups as MergeGroups)(op, table.spec, parts) : groupsOf(table),
      );
    }
    const finishing = new Finishing(op, aggregation, groups);
    this.#result = yield* fields ? finishing.rows(finishers, fields) : finishing.value(finishers[0]);
  }

  finish(): unknown {
    return this.#result;
  }

  *#mergeInOrder(partial: Partial): Steps<Flow> {
    yield* this.#aggregator.merge(partial);
    return GO;
  }
}

const aggregate: (args: AggregateArgs) => Terminal = defineTerminal('aggregate', (args: AggregateArgs) => {
  const { op, kind, aggregation, finishers, isResident = false } = args;
  const plan = planAggregation(op, aggregation);
  const { states, order, hasKeys } = plan;
  const lambdas = (): LambdaUse[] => usesOf(aggregation, kinds[kind].role);
  const keepsAll = states.some((state) => definitionOf(state).keepsAll);
  let partial: Terminal | undefined;
  return {
    kernel: { output: plan.output },
    lambdas,
    readers: () => readersOf(plan),
    localSuppliers: () =>
      states.flatMap(({ type, local }) =>
        type === COLLECTION ? [{ fn: local?.[0], roles: [], isSupplier: true } as never] : [],
      ),
    keepsAll: !hasKeys && states.length === 1 && states[0].type === LIST && aggregation.inputs.length === 1,
    isBulky: states.some((state) => definitionOf(state).order === 'sequence' && !definitionOf(state).isCompact),
    isCommutative: order === 'none',
    isResident,
    favoursLongMorsels: hasKeys && !isResident,
    movableArrays: ({ partial }: Sent) => (partial.flat().some(({ holdsObjects }) => holdsObjects) ? undefined : []),
    columnsIn: ({ partial }: Sent) => partial.flat().flatMap(({ keys }) => keys),
    split({ keySignOf, keepsWorkers, givesObjects }) {
      const comparators = lambdas().filter(({ isComparator }) => isComparator);
      const signs = new Map(comparators.map(({ fn, roles }) => [fn, keySignOf(fn, roles)]));
      if ([...signs.values()].includes(0)) return IN_ORDER;
      // Objects go back to the calling thread with the call that brought them, so that it gets its own and not copies.
      const stays =
        (order === 'positions' || keepsAll) &&
        order !== 'sequence' &&
        keepsWorkers &&
        !(givesObjects && plan.keepsValues);
      if (partial?.isResident !== stays)
        partial = aggregate({
          op,
          kind,
          aggregation: forWorkers(aggregation, (fn) => signs.get(fn) ?? 0),
          isResident: stays,
        });
      return partial;
    },
    start: (fiber, board?: TotalsBoard) =>
      finishers ? new OnCaller(args, plan, fiber) : onWorker(plan, isResident, board),
  };
});

/** Whether it turns values into text by itself, as `joining` does. */
export function joinsText({ name, args }: Terminal): boolean {
  if (name !== 'aggregate') return false;
  return (args as AggregateArgs).aggregation.tables.some(({ states }) => states.some(({ type }) => type === JOINING));
}

/** Its result is that of the collector. */
export function collecting(op: string, kind: KindName, collector: CollectorSpec): Terminal {
  const { aggregation, finishers } = lower(op, kind, { keys: [], results: [collector] });
  return aggregate({ op, kind, aggregation, finishers });
}

/** What workers run for a collector that has no lambdas, and whose partial results merge in any order. */
export function collectingPart(op: string, kind: KindName, collector: CollectorSpec): Terminal {
  return aggregate({ op, kind, aggregation: lower(op, kind, { keys: [], results: [collector] }).aggregation });
}

/** Its result is the groups, as batches of rows. */
export function grouping(op: string, kind: KindName, spec: GroupingSpec): Terminal<Batch[]> {
  return aggregate({ op, kind, ...lower(op, kind, spec), fields: spec.names }) as Terminal<Batch[]>;
}
