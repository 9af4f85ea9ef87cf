import { share } from '@fanfold/workers';
import { isShared, type TypedArray } from '@fanfold/workers/internal';
import { RowStore } from '../containers/row-store.ts';
import { arraysOf, type Batch, type BatchOf, hasPrimitiveEncodings, mapArrays } from '../core/batch.ts';
import type { Steps } from '../core/fiber.ts';
import { kindOf, type Source, type StageChain } from '../core/pipeline.ts';
import { assertEnds } from '../plan/size.ts';
import { declaredFields } from '../sources/source.ts';
import { grouping } from '../terminals/aggregate.ts';
import { cacheObjects } from '../terminals/columns.ts';
import type { Terminal } from '../terminals/terminal.ts';
import { toArray } from '../terminals/to-array.ts';
import type { Run } from './caller/run.ts';
import { evaluate, resolved } from './query.ts';

const op = 'cache';

const inSharedMemory = (array: TypedArray): TypedArray => (isShared(array) ? array : share(array));

/** The fields of the rows that leave the last stage, where they are known without running anything. */
export function foreseenFields({ source, stages }: StageChain): readonly string[] | undefined {
  const maker = stages.findLast((stage) => stage.grouping || /map|boxed/i.test(stage.op));
  return maker ? maker.grouping?.names : declaredFields(source);
}

export function cachingTerminal(stageChain: StageChain): Terminal {
  const kind = kindOf(stageChain);
  if (kind !== 'object') return toArray({ op, kind, isForCache: true });
  return cacheObjects({ op, kind, areGroups: stageChain.stages.some((stage) => stage.grouping) });
}

/** Groups are held as columns already, and nothing else has those, so they are kept as they are if they can be. */
function* adopted(groups: readonly Batch[]): Steps<Batch[]> {
  const isFit = groups.every((batch) => !arraysOf(batch).some(Array.isArray) && hasPrimitiveEncodings(batch));
  const store = new RowStore(op);
  store.expect(groups.reduce((total, { length }) => total + length, 0));
  const batches: Batch[] = [];
  for (const batch of groups) {
    if (isFit) batches.push(mapArrays(batch as BatchOf<TypedArray>, inSharedMemory) as Batch);
    else store.add(batch, true);
    yield;
  }
  return isFit ? batches : store.finish();
}

/** Runs a pipeline, and gives a source of the same elements in shared memory. */
export function* cached(stageChain: StageChain, terminal: Terminal, run: Run): Steps<Source> {
  const { source, stages } = stageChain;
  const kind = kindOf(stageChain);
  if (kind !== 'object') {
    return { kind, type: 'array', values: inSharedMemory((yield* evaluate(stageChain, terminal, run)) as TypedArray) };
  }
  const last = stages.at(-1);
  let batches: Batch[];
  if (last?.grouping) {
    const input = { source, stages: stages.slice(0, -1) };
    assertEnds(last.op, input);
    batches = yield* adopted(yield* evaluate(input, grouping(last.op, last.from, last.grouping), run));
  } else {
    batches = (yield* evaluate(stageChain, terminal, run)) as Batch[];
  }
  return {
    kind,
    type: 'batches',
    batches,
    fields: batches.length > 0 ? batches[0].fields : foreseenFields(yield* resolved(stageChain, run)),
  };
}
