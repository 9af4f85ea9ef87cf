import { isTypedArray, residents } from '@fanfold/workers/internal';
import { Closure } from '../read/closure.ts';
import { intrinsicPath, isObject, STANDARD_GLOBALS } from '../read/intrinsics.ts';
import { isModuleProxy, noteImport, peek } from '../read/members.ts';
import { isSloppy } from '../read/mode.ts';
import type { Use } from '../read/scopes.ts';
import { type Source, sourceOf } from '../read/source.ts';
import { CannotTravel } from './cannot-travel.ts';
import { TRAVEL } from './traveller.ts';

/** Whether calling a value as a method could tell its receiver from another object. */
export function needsReceiver(method: unknown): boolean {
  if (typeof method !== 'function') return false;
  if (residents.names.has(method) || intrinsicPath(method)?.startsWith('Math.')) return false;
  return sourceOf(method)?.usesThis ?? true;
}

function isOpaque(object: object): boolean {
  if (isModuleProxy(object)) return false;
  const isKnown = ArrayBuffer.isView(object) || residents.names.has(object) || intrinsicPath(object) !== undefined;
  return isKnown || peek(object, TRAVEL)?.holder !== undefined;
}

/** `value` itself or, where only some of its members are ever read, a stand-in that has just those. */
function narrow(value: unknown, uses: readonly Use[], depth: number): unknown {
  if (isTypedArray(value) && uses.every(({ keys }) => keys[depth] === 'length')) return { length: value.length };
  if (!isObject(value) || uses.some(({ keys }) => keys.length === depth) || isOpaque(value)) return value;
  const standIn: Record<string, unknown> = {};
  for (const key of new Set(uses.map(({ keys }) => keys[depth]))) {
    const member = peek(value, key);
    if (!member || member.accessor) return value;
    const through = uses.filter(({ keys }) => keys[depth] === key);
    const isCalled = through.some((use) => use.isCalled && use.keys.length === depth + 1);
    if (isCalled && needsReceiver(member.value)) return value;
    standIn[key] = narrow(member.value, through, depth + 1);
  }
  return standIn;
}

/** The values that a function's free names must be given on a worker. */
export function bindingsOf(fn: object, source: Source): Map<string, unknown> {
  const closure = new Closure(fn, source);
  const bindings = new Map<string, unknown>();
  for (const [name, uses] of source.free) {
    const variable = closure.lookUp(name);
    if (typeof variable === 'string') throw new CannotTravel(variable, name);
    const { value, home } = variable;
    const isStandard = home === 'global' && STANDARD_GLOBALS.has(name);
    if (isStandard && (!isObject(value) || intrinsicPath(value) === name)) continue;
    noteImport(variable);
    bindings.set(name, narrow(value, uses, 0));
  }
  return bindings;
}

/**
 * The values of the free names of a function that can travel, for its text to be placed within other strict code.
 * Undefined if it is not strict, or gives a standard global's name another meaning, which that code would then see.
 */
export function readBindings(fn: object): Map<string, unknown> | undefined {
  const source = sourceOf(fn);
  if (!source || isSloppy(fn, source)) return undefined;
  const bindings = bindingsOf(fn, source);
  const names = [...bindings.keys(), ...Array.from(source.locals.values(), ({ name }) => name)];
  const hasOwnName = source.node.id && bindings.has(source.node.id.name);
  return hasOwnName || names.some((name) => STANDARD_GLOBALS.has(name)) ? undefined : bindings;
}
