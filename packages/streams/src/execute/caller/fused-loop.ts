import { BoundedCache } from '@fanfold/lambdas/startup';
import { canGenerateCode } from '@fanfold/workers/internal';
import type { Batch } from '../../core/batch.ts';
import { type Fiber, type Flow, PAUSE, STOP } from '../../core/fiber.ts';
import type { Fragment } from '../../core/fragment.ts';
import { kinds } from '../../core/kind.ts';
import { foldStep } from '../../core/results.ts';
import { LEAST_FUSED } from '../sizing.ts';

export interface LoopState {
  position: number;
  readonly fiber: Fiber;
}

/** Positions are 32-bit integers. */
export type Loop = (batch: Batch | undefined, start: number, end: number, state: LoopState) => Flow;

type GeneratedLoop = (...args: [...Parameters<Loop>, constants: unknown[]]) => Flow;

const CHECKS = Object.freeze({
  $foldStep: foldStep,
  $int: kinds.int.admit,
  $long: kinds.long.admit,
  $double: kinds.double.admit,
  $object: kinds.object.admit,
});

const cache = new BoundedCache<{ elements: number; loop?: GeneratedLoop }>(512);
let generated = 0;

/** The fragment's texts, with its place added to the names of its constants, locals and labels. */
function placed({ code, tight, constants = {}, locals = {}, save = '' }: Fragment, at: number) {
  const isOwn = (name: string): boolean =>
    Object.hasOwn(constants, name) || Object.hasOwn(locals, name) || name.startsWith('label');
  const renamed = (text: string): string =>
    text.replace(/\$([a-z]\w*)/g, (all, name) => (isOwn(name) ? `${all}_${at}` : all));
  const loads = Object.entries(locals).map(([name, read]) => `$${name}_${at} = ${renamed(read)};`);
  return {
    code: renamed(code),
    tight: tight && { when: renamed(tight.when ?? 'true'), code: renamed(tight.code) },
    names: Object.keys(constants).map((name) => `$${name}_${at}`),
    declare: loads.map((load) => `let ${load}`).join(' '),
    load: loads.join(' '),
    save: renamed(save),
  };
}

const REFUSAL = /\$refuse\((\$\w+), (\$\w+), ('\w+')\);/g;
const CHORE = /\$later\((\$\w+), (\$?\w+)\);/g;

/** The loop, where `lastCode` is that of the last part, and the statements that declare and save its locals. */
function joined(parts: readonly ReturnType<typeof placed>[], lastCode: string) {
  const later = { rest: '', declare: '', load: '', save: '' };
  for (const part of parts.toReversed()) {
    const marks = { ...later, apart: `${later.declare} ${later.rest} ${later.save}` };
    const code = part === parts.at(-1) ? lastCode : part.code;
    later.rest = code.replace(/\$(rest|load|save|apart);/g, (_, mark: 'rest') => `\n${marks[mark]}\n`);
    // A closure cannot leave the loop around it.
    if (code.includes('$apart;')) later.rest = later.rest.replace(REFUSAL, '$1($2, $3);');
    for (const text of ['declare', 'load', 'save'] as const) later[text] = `${part[text]} ${later[text]}`;
  }
  const body = later.rest
    .replace(REFUSAL, '{ $$chore = $1; $$value = $2; $$op = $3; break $$loop; }')
    .replace(CHORE, '{ $$chore = $1; $$value = $2; $$last = 0; }');
  return { ...later, loop: `$loop: for (; $i < $last && $flow === 0; $i++) {\n${body}\n}` };
}

function loopSource(fragments: readonly Fragment[]): string {
  const parts = fragments.map(placed);
  const last = parts[parts.length - 1];
  const tight = fragments.some(({ repeats }) => repeats) ? undefined : last.tight;
  const { loop, declare, save } = joined(parts, tight?.when === 'true' ? tight.code : last.code);
  const constants = parts.flatMap(({ names }) => names).map((name, at) => `const ${name} = $constants[${at}];`);
  return `'use strict';
return function fusedLoop($batch, $start, $end, $chain, $constants) {
const $STOP = ${STOP}, $PAUSE = ${PAUSE}, $fiber = $chain.fiber;
const { ${Object.keys(CHECKS).join(', ')} } = checks;
${constants.join('\n')}
${declare}
let $i = $start | 0, $last = $end | 0, $flow = 0, $chore, $value, $op;
${tight && tight.when !== 'true' ? `if (${tight.when}) ${joined(parts, tight.code).loop} else ${loop}` : loop}
${save}
$chain.position = $i;
if ($chore !== undefined) $chore($value, $op);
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
  if (!loop) return undefined;
  // V8 optimises a loop less well once it has inlined it into a caller, which it cannot do through this list.
  const args: unknown[] = [undefined, 0, 0, undefined, constants];
  return (batch, start, end, state) => {
    args[0] = batch;
    args[1] = start;
    args[2] = end;
    args[3] = state;
    return Reflect.apply(loop, undefined, args);
  };
}
