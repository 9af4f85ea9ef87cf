import { BoundedCache } from '@fanfold/lambdas/startup';
import { canGenerateCode } from '@fanfold/workers/internal';
import type { Batch } from '../../core/batch.ts';
import { type Fiber, type Flow, PAUSE, STOP } from '../../core/fiber.ts';
import type { Fragment } from '../../core/fragment.ts';
import { kinds } from '../../core/kind.ts';
import { foldStep, holds } from '../../core/results.ts';
import { LEAST_FUSED } from '../sizing.ts';

export interface LoopState {
  position: number;
  readonly fiber: Fiber;
}

export type Loop = (batch: Batch | undefined, start: number, end: number, state: LoopState) => Flow;

type GeneratedLoop = (...args: [...Parameters<Loop>, constants: unknown[]]) => Flow;

const CHECKS = Object.freeze({
  $holds: holds,
  $foldStep: foldStep,
  $int: kinds.int.admit,
  $long: kinds.long.admit,
  $double: kinds.double.admit,
  $object: kinds.object.admit,
});

const cache = new BoundedCache<{ elements: number; loop?: GeneratedLoop }>(512);
let generated = 0;

/** The fragment's texts, with its place added to the names of its constants, locals and labels. */
function placed({ code, constants = {}, locals = {}, save = '' }: Fragment, at: number) {
  const isOwn = (name: string): boolean =>
    Object.hasOwn(constants, name) || Object.hasOwn(locals, name) || name.startsWith('label');
  const renamed = (text: string): string =>
    text.replace(/\$([a-z]\w*)/g, (all, name) => (isOwn(name) ? `${all}_${at}` : all));
  const loads = Object.entries(locals).map(([name, read]) => `$${name}_${at} = ${renamed(read)};`);
  return {
    code: renamed(code),
    names: Object.keys(constants).map((name) => `$${name}_${at}`),
    declare: loads.map((load) => `let ${load}`).join(' '),
    load: loads.join(' '),
    save: renamed(save),
  };
}

function loopSource(fragments: readonly Fragment[]): string {
  const parts = fragments.map(placed);
  const later = { rest: '', declare: '', load: '', save: '' };
  for (const part of parts.toReversed()) {
    const marks = { ...later, apart: `${later.declare} ${later.rest} ${later.save}` };
    later.rest = part.code.replace(/\$(rest|load|save|apart);/g, (_, mark: 'rest') => `\n${marks[mark]}\n`);
    for (const text of ['declare', 'load', 'save'] as const) later[text] = `${part[text]} ${later[text]}`;
  }
  const constants = parts.flatMap(({ names }) => names).map((name, at) => `const ${name} = $constants[${at}];`);
  return `'use strict';
const { ${Object.keys(CHECKS).join(', ')} } = checks;
return function fusedLoop($batch, $start, $end, $chain, $constants) {
const $STOP = ${STOP}, $PAUSE = ${PAUSE}, $fiber = $chain.fiber;
${constants.join('\n')}
${later.declare}
let $i = $start, $flow = 0;
for (; $i < $end && $flow === 0; $i++) {
${later.rest}
}
${later.save}
$chain.position = $i;
return $flow;
};`;
}

/**
 * One generated function for these fragments, of which the first is the source's, once enough `elements` have been met
 * to repay it. Pipelines with other lambdas get another function, so that every call site is monomorphic and inlined.
 */
export function fusedLoop(fragments: readonly Fragment[], elements: number): Loop | undefined {
  const constants: unknown[] = [];
  let key = '';
  for (const fragment of fragments) {
    key += `${fragment.key}\n${fragment.code}\n`;
    for (const name in fragment.constants) {
      const value = fragment.constants[name];
      constants.push(value);
      if (typeof value === 'function') key += `${Function.prototype.toString.call(value)}\n`;
    }
  }
  const entry = cache.get(key, () => ({ elements: 0 }));
  entry.elements += elements;
  if (!entry.loop && entry.elements >= LEAST_FUSED.toGenerate && canGenerateCode()) {
    // V8 shares type feedback between functions of equal text, so each gets a mark of its own.
    entry.loop = new Function('checks', `${loopSource(fragments)}\n// ${++generated}`)(CHECKS);
  }
  const { loop } = entry;
  return loop && ((batch, start, end, state) => loop(batch, start, end, state, constants));
}
