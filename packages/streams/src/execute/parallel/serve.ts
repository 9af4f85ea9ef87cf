import { fromHandle } from '@fanfold/atomics';
import { CannotTravel, Inbox, type Parcel } from '@fanfold/lambdas/internal';
import { describeValue, fromWire, type Handler, isTypedArray, type TypedArray } from '@fanfold/workers/internal';
import { arraysOf, type Batch, mapArrays, sliceBatch } from '../../core/batch.ts';
import { unreturnable } from '../../plan/strict.ts';
import { reviveTerminal, type Terminal } from '../../terminals/terminal.ts';
import type { MorselResult } from './connection.ts';
import { compactDictionaries, nameDictionaries, withoutDictionaries } from './dictionaries.ts';
import type { Carried, Setup, TakeRequest, WireBatch, WireReply, WireRequest, Work } from './protocol.ts';
import { Runner } from './runner.ts';

function batchFrom(wire: WireBatch, dictionaries: readonly unknown[], inbox: Inbox): Batch {
  const batch = mapArrays(wire, (array) => {
    if ('copied' in array) return array.copied;
    return 'shared' in array ? fromWire(array.shared) : inbox.unpack(array.objects);
  });
  const columns = batch.columns.map((column, at) => ({ ...column, dictionary: column.dictionary ?? dictionaries[at] }));
  return { ...batch, columns } as Batch;
}

function movableColumns(batches: readonly Batch[]): TypedArray[] | undefined {
  const arrays = batches.flatMap(arraysOf);
  return arrays.some(Array.isArray) ? undefined : (arrays as TypedArray[]);
}

function carried(value: unknown, terminal: Terminal, inbox: Inbox, transfer: ArrayBuffer[]): Carried | undefined {
  if (value === undefined) return undefined;
  // An accumulator's typed array is its own, and is given up when it is taken.
  const movable = terminal.givesBatches ? movableColumns : terminal.movableArrays;
  const arrays = isTypedArray(value) ? [value] : movable?.(value as never);
  for (const { buffer } of arrays ?? []) transfer.push(buffer as ArrayBuffer);
  return arrays || typeof value === 'number' ? { raw: value } : { parcel: inbox.packReply(value) };
}

function parcelOf(value: unknown, inbox: Inbox): Parcel | undefined {
  try {
    return inbox.packReply(value);
  } catch {
    return undefined;
  }
}

/** An error goes back without the fields that cannot, such as functions made here. */
function carriedError(error: unknown, inbox: Inbox): Carried {
  let parcel = parcelOf(error, inbox);
  if (!parcel && error instanceof Error) {
    const rest = Object.create(Object.getPrototypeOf(error));
    for (const key of Object.getOwnPropertyNames(error)) {
      const value: unknown = Reflect.get(error, key);
      const enumerable = Object.prototype.propertyIsEnumerable.call(error, key);
      if (parcelOf(value, inbox))
        Object.defineProperty(rest, key, { value, enumerable, writable: true, configurable: true });
    }
    parcel = parcelOf(rest, inbox);
  }
  return parcel
    ? { parcel }
    : { raw: new Error(`A lambda threw ${describeValue(error)}, which cannot leave its worker`) };
}

/** A worker's side of one job. */
export function serve({
  prelude,
  parcel,
  plan,
  settings,
  width,
  ...atomics
}: Setup): Handler<WireRequest | TakeRequest, WireReply> {
  const home = new Inbox();
  if (prelude) home.unpack(prelude);
  const { kind, stages, terminal: described, tables, functions } = home.unpack(parcel) as Work;
  const terminal = reviveTerminal(described);
  const board =
    atomics.board &&
    Object.fromEntries(Object.entries(atomics.board).map(([key, handle]) => [key, fromHandle(handle)]));
  const isCancelled = atomics.isCancelled && fromHandle(atomics.isCancelled);
  const runner = new Runner({
    segment: { kind, stages, terminal },
    plan: plan && { ...plan, kernel: { code: plan.code, tables, functions } },
    settings,
    board,
    isCancelled,
    width,
  });

  function packed(result: MorselResult, inbox: Inbox, transfer: ArrayBuffer[]): MorselResult<Carried> {
    const { start, end } = result;
    try {
      const error = result.outcome === 'error' ? carriedError(result.error, inbox) : undefined;
      return { ...result, error, partial: carried(result.partial, terminal, inbox, transfer) };
    } catch (fault) {
      if (!(fault instanceof CannotTravel)) throw fault;
      runner.reset();
      // A short-circuit or an error that ended the result will be met again.
      if (settings.isPure) return { start, end, outcome: 'handback' };
      return { start, end, outcome: 'error', error: carriedError(unreturnable(terminal.args.op, fault.reason), inbox) };
    }
  }

  return async (request, transfer, { attachments, held }) => {
    const inbox = home.child();
    if (typeof request === 'string') {
      const partial = runner.takeResident();
      if (partial && request !== 'take') nameDictionaries(terminal.columnsIn?.(partial as never), attachments);
      const result = { start: 0, end: 0, outcome: 'done', partial } as const;
      return { results: [packed(result, inbox, transfer)], leftover: undefined, elementMs: 0 };
    }
    const { batch, claims, ...morsel } = request;
    const shared = claims && { cursor: fromHandle(claims.cursor), stopAt: fromHandle(claims.stopAt) };
    const elements =
      'columns' in batch ? batchFrom(batch, attachments, inbox) : sliceBatch(held as Batch, batch.start, batch.end);
    const reply = await runner.call(elements, { ...morsel, claims: shared });
    const hasBatches = terminal.givesBatches;
    const results = reply.results.map((result) => {
      if (settings.takesEachCall && result.partial) compactDictionaries(terminal.columnsIn?.(result.partial as never));
      const partial =
        hasBatches && result.partial ? withoutDictionaries(result.partial as Batch[], attachments) : result.partial;
      return packed({ ...result, partial }, inbox, transfer);
    });
    return { ...reply, results, hasBatches };
  };
}
