import {
  changedByIterating,
  type Lambda,
  mayConflict,
  mayWrite,
  readLambda,
  withClosureCache,
} from '@fanfold/lambdas/internal';
import type { LambdaUse, Source } from '../core/pipeline.ts';
import { operatorOf } from '../operators/index.ts';
import { hasObjects } from '../sources/source.ts';
import { keySignOf } from '../terminals/comparator-shape.ts';
import { shapeOfReducer } from '../terminals/reducer-shape.ts';
import type { Accumulator, Terminal } from '../terminals/terminal.ts';
import type { FarExecutor } from './far-executor.ts';
import { feedbackIn } from './feedback.ts';
import type { Phase } from './phases.ts';
import { stayOf } from './running-ahead.ts';
import { mayStop } from './size.ts';
import { containersOf, isOpaque, leavesOf, sourceUses, stageUses } from './uses.ts';

/** Why a stage runs on the calling thread. */
export interface CallerReason {
  readonly op: string;
  /** A clause that follows the operation's name, and says what to write instead. */
  readonly reason: string;
  readonly variable?: string | undefined;
  /** No lambda is at fault, so this causes neither an error under `strict` nor a warning. */
  readonly isExempt?: boolean;
}

/** Where the parts of a phase run. Stages on workers always come before those on the calling thread. */
export interface Placement {
  /** How many leading stages run on workers. */
  readonly cut: number;
  /** What workers run in place of the terminal, if they run it. */
  readonly terminal: Terminal | undefined;
  /** Whether elements come back from the workers for the calling thread to take one by one. */
  readonly returnsSingly: boolean;
  /** For each stage, and last for the terminal, its own reason to stay on the calling thread. */
  readonly callerReasons: readonly (CallerReason | undefined)[];
  /** For each stage, whether its lambda could be run twice, and from a copy, wherever it is placed. */
  readonly arePlain: readonly boolean[];
  /** The size of the ordinary typed arrays that each worker would need a copy of. */
  readonly copiedBytes: number;
  /** Whether what runs on workers could run twice without harm. */
  readonly isPure: boolean;
  readonly hasEffects: boolean;
  /** Whether what runs on workers has a loop, which may never end for an element past the run's end. */
  readonly mayHang: boolean;
  /** Whether the run may end before the source does. */
  readonly mayStop: boolean;
  /** Objects that some lambda changes. An element that reaches one cannot be copied. */
  readonly written: ReadonlySet<object>;
  /** Whether objects that the source has given stay as they are while it is read further. */
  readonly isSourceSteady: boolean;
}

type Reading = LambdaUse & { readonly lambda: Lambda };
type Objection = Omit<CallerReason, 'op'>;

const read = (use: LambdaUse): Reading => ({ ...use, lambda: readLambda(use.fn, use.roles, use.isAction) });

const arePure = (readings: readonly Reading[]): boolean => readings.every(({ lambda }) => lambda.isPure);

const returnsLazy = ({ lambda }: Reading): boolean => lambda.returnsLazy;

function unsharedBytes(lambdas: readonly Lambda[]): number {
  const buffers = new Set(lambdas.flatMap(({ reads }) => [...reads.views.keys()]));
  return [...buffers].reduce((bytes, buffer) => bytes + (buffer instanceof ArrayBuffer ? buffer.byteLength : 0), 0);
}

function writesState({ writes }: Lambda): boolean {
  return writes.anything || writes.elements || writes.variables.size > 0 || writes.objects.size > 0;
}

function objectionTo(reading: Reading, all: readonly Reading[], writers: readonly Lambda[]): Objection | undefined {
  const { lambda, isSupplier, isOrderedFold } = reading;
  if (isOrderedFold) return undefined;
  if (lambda.obstacle) return lambda.obstacle;
  if (isSupplier && !lambda.returnsFresh) {
    return { reason: 'has a supplier that may give an existing object; make a new container on each call' };
  }
  for (const writer of writers) {
    const variable = mayConflict(writer, lambda);
    if (variable) return { variable, reason: `uses \`${variable}\`, which this pipeline also writes; use an atomic` };
  }
  for (const other of writers.includes(lambda) ? all : []) {
    const variable = mayConflict(lambda, other.lambda);
    if (variable) return { variable, reason: `writes \`${variable}\`, which this pipeline reads; write another array` };
  }
  return undefined;
}

/** Workers take elements ahead of the loop. This says why the source does not allow that, if it does not. */
function objectionToReadingAhead(source: Source, writers: readonly Lambda[]): Objection | undefined {
  for (const leaf of leavesOf(source)) {
    if (containersOf(leaf).some((values) => writers.some((writer) => isOpaque(leaf) || mayWrite(writer, values)))) {
      return { isExempt: true, reason: 'reads a source that a lambda of this pipeline may change' };
    }
  }
  return undefined;
}

/** A lambda that uses what the source changes must run between one element and the next, and so must all before it. */
function objectionToChanges(source: Source, all: readonly Reading[]): Objection | undefined {
  const lambdas = all.map(({ lambda }) => lambda);
  for (const leaf of leavesOf(source)) {
    const variable = 'iterable' in leaf && isOpaque(leaf) && changedByIterating(leaf.iterable, lambdas);
    if (!variable) continue;
    const reason = `is in a pipeline that uses \`${variable}\`, which the source changes; yield that with each element`;
    return { variable, reason };
  }
  return undefined;
}

/** Decides, without running any of the user's code, how much of a phase may run on workers. */
export function place(phase: Phase, far?: FarExecutor, accumulator?: Accumulator): Placement {
  const { source, stages, terminal } = phase;
  const own = sourceUses(source).map(read);
  const steps = [...stages.map((stage) => stageUses(stage).map(read)), (terminal.lambdas?.() ?? []).map(read)];
  const all = [...own, ...steps.flat()];
  const writers = all.map(({ lambda }) => lambda).filter(writesState);
  const ops = [...stages.map(({ op }) => op), terminal.args.op];
  const callerReasons = steps.map((readings, at): CallerReason | undefined => {
    for (const reading of readings) {
      const objection =
        objectionTo(reading, all, writers) ??
        (reading.isOrderedFold ? undefined : far?.obstacleTo(reading.lambda, phase));
      if (objection) return { ...objection, op: ops[at] };
    }
    return undefined;
  });
  const keepOnCaller = (at: number, objection: Objection | undefined): void => {
    callerReasons[at] ??= objection && { ...objection, op: ops[at] };
  };
  const changes = objectionToChanges(source, all);
  keepOnCaller(0, objectionToReadingAhead(source, writers) ?? changes);
  const suppliers = (terminal.localSuppliers?.() ?? []).map(read);
  const feedback = feedbackIn({ source, own, steps }, suppliers);
  for (const [at, reason] of feedback.entries()) {
    if (reason) keepOnCaller(at, { isExempt: true, reason });
  }

  const last = stages.length;
  const canRedo =
    steps.every(arePure) && !steps[last].some(({ lambda }) => lambda.obstacle ?? far?.obstacleTo(lambda, phase));
  const givesObjects = hasObjects(source) || stages.some((stage) => stage.from === 'object' && operatorOf(stage).gate);
  const context = { accumulator, canRedo, keepsWorkers: !far, givesObjects, shapeOfReducer, keySignOf };
  const split = terminal.split?.(context) ?? terminal;
  if (typeof split === 'string') keepOnCaller(last, { isExempt: true, reason: split });

  const expanding = stages.findIndex((stage) => operatorOf(stage).expands);
  const firstKept = (): number => callerReasons.findIndex(Boolean);
  if (mayStop(phase) && expanding >= 0 && !endsOnWorkers(phase, expanding, firstKept())) {
    // An inner stream may be endless. A worker then hands its partition back, which must repeat no effect.
    const impure = steps.slice(0, last).findIndex((readings) => !arePure(readings));
    const reason = 'could meet an endless inner stream beside a side effect; put limit() directly after it';
    if (impure >= 0) keepOnCaller(Math.max(expanding, impure), { isExempt: true, reason });
  }

  // What cannot be sent back is made again on the calling thread, which only pure lambdas allow.
  const lazy = stages.findIndex(
    (stage, at) => stage.op.startsWith('map') && stage.to === 'object' && steps[at].some(returnsLazy),
  );
  if (lazy >= 0 && !steps.slice(0, firstKept() < 0 ? undefined : firstKept()).every(arePure)) {
    keepOnCaller(lazy, {
      reason: 'returns an iterator or a stream beside a side effect; return an array, or use flatMap()',
    });
  }

  const lambdas = steps.map((readings) => readings.map(({ lambda }) => lambda));
  const stay = stayOf(phase, { source: own.map(({ lambda }) => lambda), steps: lambdas, held: firstKept() });
  if (stay) keepOnCaller(stay.at, { isExempt: true, reason: stay.reason });

  const held = firstKept();
  const moving = (held < 0 ? lambdas : lambdas.slice(0, held)).flat();
  let cut = held < 0 ? last : held;
  // A stage without a lambda, such as `boxed`, is not worth sending to workers as the last one there.
  while (held >= 0 && cut > 0 && !stages[cut - 1].fn && !operatorOf(stages[cut - 1]).gate) cut--;
  return {
    cut,
    terminal: held < 0 ? (split as Terminal) : undefined,
    returnsSingly: held >= 0 && cut > 0 && !(cut === last && accumulator?.acceptBlock),
    callerReasons,
    arePlain: steps.map(
      (readings, at) => !changes && !feedback.some(Boolean) && !callerReasons[at] && arePure(readings),
    ),
    copiedBytes: unsharedBytes(moving),
    isPure: moving.every(({ isPure }) => isPure),
    hasEffects: moving.some(({ hasEffects }) => hasEffects),
    mayHang: moving.some(({ hasLoop }) => hasLoop),
    mayStop: mayStop(phase),
    written: new Set(writers.flatMap(({ writes }) => [...writes.objects])),
    isSourceSteady: !leavesOf(source).some(isOpaque) && !own.some(({ lambda }) => writesState(lambda)),
  };
}

/** Whether the first stateful step after `expanding` is a short-circuit that a worker can apply by itself. */
function endsOnWorkers({ stages, terminal }: Phase, expanding: number, held: number): boolean {
  const gate = stages.findIndex((stage, at) => at > expanding && operatorOf(stage).gate);
  if (gate < 0) return held < 0 && terminal.mayStop === true;
  const stopsLater = terminal.mayStop || stages.some((stage, at) => at > gate && operatorOf(stage).mayStop);
  return (held < 0 || held > gate) && operatorOf(stages[gate]).mayStop === true && !stopsLater;
}

/** Whether these lambdas could all run twice, and give the same values without doing anything else. */
export function arePureUses(uses: readonly LambdaUse[]): boolean {
  return withClosureCache(() => uses.map(read).every(({ lambda }) => lambda.isPure && !lambda.obstacle));
}
