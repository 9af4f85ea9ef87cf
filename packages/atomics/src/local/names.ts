import { processWide } from '@fanfold/workers/threads';
import { typeOf } from '../atomic-type.ts';
import { checkName } from '../values.ts';

const named = processWide('localAtomics', () => new Map<string, object>());

/** The atomic of `candidate`'s type that has this name on this thread. If there is none, `candidate` takes the name. */
export function nameLocal<Atomic extends object>(name: string, candidate: Atomic): Atomic {
  const key = `${typeOf(candidate).name}:${checkName(name)}`;
  if (!named.has(key)) named.set(key, candidate);
  return named.get(key) as Atomic;
}
