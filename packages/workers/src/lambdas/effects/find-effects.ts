import { commonObject, isEmpty } from '../footprint.ts';
import type { AnyFunction, Lambda, Role } from '../lambda.ts';
import { Analysis, LostTrack, quoted, Site } from './analysis.ts';
import { call } from './calls.ts';
import { thingFor } from './captured.ts';
import { handOn } from './escapes.ts';
import { argsFor } from './library.ts';
import { everyArg, NO_RECEIVER, only, union } from './things.ts';

function readToFixedPoint(analysis: Analysis, fn: AnyFunction, roles: readonly Role[]): void {
  const at = new Site(analysis);
  const args = argsFor(at, roles);
  const containers = only(everyArg(args), (thing) => thing.kind === 'own');
  do {
    analysis.pass++;
    analysis.hasGrown = false;
    handOn(at, union(call(at, thingFor(analysis, fn), NO_RECEIVER.alone, args), containers));
  } while (analysis.hasGrown);
  if (containers.size > 0) analysis.returnsFresh = false;
}

/** Finds what a function may read and write, by an abstract interpretation that starts from its real closure. */
export function findEffects(fn: AnyFunction, roles: readonly Role[]): Omit<Lambda, 'fn'> {
  const analysis = new Analysis();
  const { reads, writes, pool, pooled, poolUse } = analysis;
  try {
    readToFixedPoint(analysis, fn, roles);
  } catch (error) {
    if (!(error instanceof LostTrack || error instanceof RangeError)) throw error;
    analysis.hold('is nested too deeply to be checked');
    reads.anything = true;
    writes.anything = true;
    analysis.returnsFresh = false;
  }
  if (poolUse.isRead) for (const object of pooled) reads.addObject(object, undefined);
  if (poolUse.isWritten) for (const object of pooled) writes.addObject(object, pool.name);

  const reread = commonObject(writes, reads);
  if (reread) {
    const name = writes.names.get(reread);
    analysis.hold(`both reads and writes ${quoted(name, 'a shared array')}; use Atomics.add() or a second array`, name);
  }
  const { obstacle, hasEffects, returnsFresh } = analysis;
  return { obstacle, isPure: !hasEffects && isEmpty(writes), returnsFresh, reads, writes };
}
