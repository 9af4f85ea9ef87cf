import type { AnyNode, Class, Function as FunctionNode } from 'acorn';
import { BoundedCache } from './bounded-cache.ts';
import { withoutCounters } from './coverage-counters.ts';
import { NATIVE, textOf } from './function-text.ts';
import { MAX_SOURCE_LENGTH } from './limits.ts';
import { type Names, resolveNames } from './scopes.ts';

/** All that follows from a function's text alone. */
export interface Source extends Names {
  /** The function's text inside a wrapper that makes it a program. */
  readonly text: string;
  /** Where the function's own text begins in `text`. */
  readonly start: number;
  readonly node: FunctionNode | Class;
  readonly isMethod: boolean;
  /** Whether the text is only valid outside strict mode. */
  readonly isSloppy: boolean;
}

const WRAPPERS = [false, true].flatMap((isSloppy) =>
  [false, true].map((isMethod) => ({
    isSloppy,
    isMethod,
    before: `${isSloppy ? '' : '"use strict";'}(${isMethod ? '{' : ''}`,
    after: isMethod ? '})' : ')',
  })),
);

const sources = new BoundedCache<Source | undefined>(1000);

/** The tree of an expression, or undefined if it has a fault. */
export function parseExpression(text: string): AnyNode | undefined {
  // Loaded on first use: small streams never parse a lambda, and workers never do.
  const acorn: typeof import('acorn') = require('acorn');
  try {
    const options = { allowSuperOutsideMethod: true, allowImportExportEverywhere: true, checkPrivateFields: false };
    const statement = acorn.parse(text, { ecmaVersion: 'latest', ...options }).body.at(-1);
    const node = statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
    const method = node?.type === 'ObjectExpression' ? node.properties[0] : undefined;
    return method?.type === 'Property' ? method.value : node;
  } catch {
    return undefined;
  }
}

function read(own: string): Source | undefined {
  if (NATIVE.test(own)) return undefined;
  for (const { before, after, isMethod, isSloppy } of WRAPPERS) {
    const written = before + own + after;
    const tree = parseExpression(written);
    if (!tree) continue;
    const text = withoutCounters(written, tree);
    const node = text === written ? tree : parseExpression(text);
    if (!node || !('params' in node || node.type === 'ClassExpression')) continue;
    const { locals, free, usesThis, usesSuper, flaw } = resolveNames(node);
    return { text, start: before.length, node, isMethod, isSloppy, locals, free, usesThis, usesSuper, flaw };
  }
  return undefined;
}

/** Undefined for a function that has no text, or one too long, too deeply nested or too new to parse. */
export function sourceOf(fn: object): Source | undefined {
  const text = textOf(fn);
  try {
    return text.length > MAX_SOURCE_LENGTH ? undefined : sources.get(text, read);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
