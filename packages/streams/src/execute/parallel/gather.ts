// The calling thread's end of a fan-out: it merges partial results, or runs the stages that stayed with it.
import type { Segment } from '../../compile/tiers.ts';
import type { Block } from '../../containers/seen-set.ts';
import { fetched, isFar, isRange, type Slab, sliceSlab } from '../../plan/slab.ts';
import { type Folder, REFUSED, type Terminal } from '../../terminals/terminal.ts';
import type { Chain } from '../caller/chain.ts';
import { type Flow, GO, PAUSE, type Pace, STOP, type Steps } from '../caller/fiber.ts';
import { walkSlab } from '../caller/walk.ts';
import { BLOCK_ELEMENTS, spelledOut } from './admitted.ts';
import type { Branch, Feed } from './branch.ts';
import type { Job } from './job.ts';
import { errorOf } from './redo.ts';

/** What the calling thread has of a phase from some stage on. */
export interface Rest {
  readonly chain: Chain;
  readonly folder: Folder;
  readonly pace: Pace;
}

function* nextOf<T>(generator: AsyncGenerator<T, void, undefined>): Steps<T | undefined> {
  return ((yield generator.next()) as IteratorResult<T, undefined>).value;
}

/** Runs the branch and `terminal` on workers. `rest` starts at the branch's first stage. Gives GO or STOP. */
export function mergePartials(branch: Branch, terminal: Terminal, rest: Rest): Steps<Flow> {
  const board = branch.fanOut.backend.sharesMemory ? rest.folder.openBoard?.() : undefined;
  return merging(branch, ...branch.open(terminal, board), rest);
}

function* merging(branch: Branch, job: Job, segment: Segment, { chain, folder, pace }: Rest): Steps<Flow> {
  const { fanOut } = branch;
  const pieces = job.run(branch.inflow.feed);
  for (let ready = yield* nextOf(pieces); ready; ready = yield* nextOf(pieces)) {
    for (const piece of ready) {
      const { outcome, partial } = piece;
      let flow = outcome === 'handback' ? REFUSED : GO;
      if (partial !== undefined) flow = folder.merge?.(partial as never) ?? GO;
      if (flow === REFUSED) flow = yield* walkSlab(piece.elements(piece), 0, piece.end - piece.start, chain, pace);
      else if (flow & PAUSE) flow = yield* chain.fiber.resume(flow);
      if (flow !== GO || outcome === 'stop') return STOP;
      if (outcome === 'error') throw yield errorOf(piece, segment, fanOut);
    }
    yield;
  }
  return GO;
}

function* pourBlocks(slab: Slab, branch: Branch, { chain, folder }: Rest): Steps<Flow> {
  const { fanOut, inflow, kind, stages } = branch;
  if (isFar(slab)) slab = (yield fetched(slab)) as Slab;
  for (let start = 0; start < slab.length; start += BLOCK_ELEMENTS) {
    const part = sliceSlab(slab, start, Math.min(slab.length, start + BLOCK_ELEMENTS));
    let flow = folder.acceptBlock?.(isRange(part) ? spelledOut(kind, part) : (part as Block)) as Flow;
    if (inflow.isSource && stages.length === 0) fanOut.run.advance(part.length);
    if (flow & PAUSE) flow = yield* chain.fiber.resume(flow);
    if (flow !== GO) return STOP;
    yield;
  }
  return GO;
}

/** Sends the branch's output through `rest`, which starts after the branch's last stage. Gives GO or STOP. */
export function drain(branch: Branch, rest: Rest, wanted: number): Steps<Flow> {
  return draining(branch, branch.emit({ wanted }), rest);
}

function* draining(branch: Branch, feed: Feed, rest: Rest): Steps<Flow> {
  const { chain, folder, pace } = rest;
  for (let slab = yield* nextOf(feed); slab; slab = yield* nextOf(feed)) {
    let flow = GO;
    if (chain.isBare && folder.acceptCount) folder.acceptCount(slab.length);
    else if (chain.isBare && folder.acceptBlock) flow = yield* pourBlocks(slab, branch, rest);
    else flow = yield* walkSlab(slab, 0, slab.length, chain, pace);
    if (flow !== GO) return STOP;
    yield;
  }
  return GO;
}
