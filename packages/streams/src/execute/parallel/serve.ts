// The API brings in the classes that a lambda may name, and every terminal but the one that ends a segment.
import '../../index.ts';
import '../../terminals/emit.ts';
import { fromHandle } from '@fanfold/atomics';
import {
  CannotTravel,
  describeValue,
  fromWire,
  type Handler,
  Inbox,
  isTypedArray,
  type Parcel,
} from '@fanfold/workers/internal';
import type { Slab } from '../../plan/slab.ts';
import { unreturnable } from '../../plan/strict.ts';
import { reviveTerminal, type Terminal } from '../../terminals/terminal.ts';
import type { Piece } from './link.ts';
import type { Carried, Setup, WireOrder, WireReply, WireSlab, Work } from './protocol.ts';
import { Runner } from './runner.ts';

function slabFrom(wire: WireSlab, inbox: Inbox): Slab {
  if ('copied' in wire) return wire.copied;
  return 'shared' in wire ? fromWire(wire.shared) : (inbox.unpack(wire.objects) as Slab);
}

function carried(value: unknown, terminal: Terminal, inbox: Inbox, transfer: ArrayBuffer[]): Carried | undefined {
  if (value === undefined) return undefined;
  // A folder's typed array is its own, and is given up when it is taken.
  const arrays = isTypedArray(value) ? [value] : terminal.movableArrays?.(value as never);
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
export function serve({ prelude, parcel, plan, settings, width, ...atomics }: Setup): Handler<WireOrder, WireReply> {
  const home = new Inbox();
  if (prelude) home.unpack(prelude);
  const { kind, stages, terminal: described, tables } = home.unpack(parcel) as Work;
  const terminal = reviveTerminal(described);
  const board =
    atomics.board &&
    Object.fromEntries(Object.entries(atomics.board).map(([key, handle]) => [key, fromHandle(handle)]));
  const isCancelled = atomics.isCancelled && fromHandle(atomics.isCancelled);
  const runner = new Runner({
    segment: { kind, stages, terminal },
    plan: plan && { ...plan, kernel: { code: plan.code, tables } },
    settings,
    board,
    isCancelled,
    width,
  });

  function packed(piece: Piece, inbox: Inbox, transfer: ArrayBuffer[]): Piece<Carried> {
    const { start, end } = piece;
    try {
      const error = piece.outcome === 'error' ? carriedError(piece.error, inbox) : undefined;
      return { ...piece, error, partial: carried(piece.partial, terminal, inbox, transfer) };
    } catch (fault) {
      if (!(fault instanceof CannotTravel)) throw fault;
      runner.reset();
      // A short-circuit or an error that ended the piece will be met again.
      if (settings.isPure) return { start, end, outcome: 'handback' };
      return { start, end, outcome: 'error', error: carriedError(unreturnable(terminal.args.op, fault.reason), inbox) };
    }
  }

  return async ({ slab, claims, ...span }, transfer) => {
    const inbox = home.child();
    const shared = claims && { cursor: fromHandle(claims.cursor), stopAt: fromHandle(claims.stopAt) };
    const reply = await runner.call(slabFrom(slab, inbox), { ...span, claims: shared });
    return { ...reply, pieces: reply.pieces.map((piece) => packed(piece, inbox, transfer)) };
  };
}
