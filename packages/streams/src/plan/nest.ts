// Turns a `flatMap` lambda that builds a stream, such as `(i) => RemoteIntStream.range(0, i).map((j) => i * j)`, into
// nested loops, so that no stream is made for each element. The lambda's own expressions are kept as they are written.

import {
  type AnyFunction,
  childrenOf,
  type FunctionSyntax,
  readBindings,
  readSyntax,
  writtenKey,
} from '@fanfold/lambdas/internal';
import { residents } from '@fanfold/workers/internal';
import type { AnyNode, ArrowFunctionExpression, CallExpression, Function as FunctionNode } from 'acorn';
import { admitting } from '../core/fragment.ts';
import type { KindName } from '../core/kind.ts';
import type { Nest, Stage } from '../core/pipeline.ts';
import { beingList } from '../operators/flat-map.ts';
import { operatorOf } from '../operators/index.ts';

const CLASS_KINDS: Readonly<Record<string, KindName>> = {
  RemoteIntStream: 'int',
  RemoteLongStream: 'long',
  RemoteDoubleStream: 'double',
  RemoteStream: 'object',
};

/** The stages that may be part of a nest: the kinds of stream that have each, and the kind that it gives. */
const STAGES = new Map<string, { readonly of: RegExp; readonly to?: KindName }>([
  ['filter', { of: /./ }],
  ['map', { of: /./ }],
  ['flatMap', { of: /./ }],
  ['mapToInt', { of: /./, to: 'int' }],
  ['mapToLong', { of: /./, to: 'long' }],
  ['mapToDouble', { of: /./, to: 'double' }],
  ['mapToObj', { of: /./, to: 'object' }],
  ['flatMapToInt', { of: /object/, to: 'int' }],
  ['flatMapToLong', { of: /object/, to: 'long' }],
  ['flatMapToDouble', { of: /object/, to: 'double' }],
  ['asLongStream', { of: /int/, to: 'long' }],
  ['asDoubleStream', { of: /int|long/, to: 'double' }],
  ['boxed', { of: /int|long|double/, to: 'object' }],
]);

/** Leaves the rest of this outer element to the lambda's own stream. */
const CUT = '{ $isCut = true; break $label; }';
/** Loops within loops may run this many periods past a checkpoint. */
const MOST_PERIODS = 32;

interface Loops {
  readonly kind: KindName;
  /** What the stream's calls work out before any element is made. */
  readonly before: string;
  /** It has `$rest;` where an element leaves. */
  readonly code: string;
  /** Whether that place is within a lambda's text, whose names a later lambda's text must not see. */
  readonly isInLambda?: boolean;
}

const filled = (code: string, rest: string): string => code.replace('$rest;', () => rest);

function returnsIn(node: AnyNode): (AnyNode & { type: 'ReturnStatement' })[] {
  if (node.type === 'ReturnStatement') return [node];
  return 'params' in node ? [] : childrenOf(node).flatMap(returnsIn);
}

/** Whether it would mean something else outside its function. */
function needsFunction(node: AnyNode): boolean {
  if (node.type === 'ThisExpression' || node.type === 'MetaProperty' || node.type === 'WithStatement') return true;
  if (node.type === 'Identifier') return node.name === 'arguments';
  if (node.type === 'VariableDeclaration' && node.kind === 'var') return true;
  return childrenOf(node).some(needsFunction);
}

/** Whether it is an arrow function of one parameter whose body is one expression, and has no function in it. */
function isExpression(node: AnyNode): node is ArrowFunctionExpression {
  if (node.type !== 'ArrowFunctionExpression' || node.async || !node.expression || node.params.length !== 1)
    return false;
  const hasFunction = (part: AnyNode): boolean => 'params' in part || childrenOf(part).some(hasFunction);
  return !/Rest|Assignment/.test(node.params[0].type) && !hasFunction(node.body);
}

class Nester {
  isDeep = false;
  #names = 0;

  constructor(readonly syntax: FunctionSyntax) {}

  /** The loops of a lambda that is applied to `argument`. */
  lambda({ params, body, async, generator, id }: FunctionNode, argument: string): string | undefined {
    if (async || generator || id || params.length > 1 || params[0]?.type === 'RestElement') return undefined;
    const statements = body.type === 'BlockStatement' ? body.body : [];
    const last = statements.at(-1);
    let result = body.type !== 'BlockStatement' ? body : last?.type === 'ReturnStatement' ? last.argument : undefined;
    const label = this.#name('label');
    const leaving = (given: AnyNode | null | undefined): string => (this.#isEmpty(given) ? `break ${label};` : CUT);
    let code = params.length > 0 ? `let [${this.#text(params[0])}] = [${argument}];` : '';
    if (params[0]?.type === 'Identifier') code = `let ${params[0].name} = ${argument};`;
    for (const statement of statements.slice(0, -1)) {
      let at = statement.start;
      for (const early of returnsIn(statement)) {
        code += this.syntax.text.slice(at, early.start) + leaving(early.argument);
        at = early.end;
      }
      code += `${this.syntax.text.slice(at, statement.end)};\n`;
    }
    let loops = result && this.#stream(result);
    if (result?.type === 'ConditionalExpression') {
      const { test, consequent, alternate } = result;
      const isFirst = this.#isEmpty(alternate) || !this.#stream(alternate);
      result = isFirst ? consequent : alternate;
      code += `if (${isFirst ? '!' : ''}(${this.#text(test)})) ${leaving(isFirst ? alternate : consequent)}`;
      loops = this.#stream(result);
    }
    return loops ? `${label}: { ${code}\n${loops.before}\n${loops.code} }` : undefined;
  }

  #name(word: string): string {
    return `$${word}${++this.#names}`;
  }

  #text({ start, end }: AnyNode): string {
    return this.syntax.text.slice(start, end);
  }

  /** The name of the stream class and of its method, where `node` calls one that starts a stream. */
  #startOf(node: AnyNode): string[] {
    const callee = node.type === 'CallExpression' ? this.syntax.resolve(node.callee)?.value : undefined;
    return (typeof callee === 'function' && residents.names.get(callee)?.split('.')) || [];
  }

  #isEmpty(node: AnyNode | null | undefined): boolean {
    if (!node || (node.type === 'ArrayExpression' && node.elements.length === 0)) return true;
    if (node.type === 'Literal') return node.raw === 'null';
    return this.#startOf(node)[1] === 'empty' && (node as CallExpression).arguments.length === 0;
  }

  #stream(node: AnyNode): Loops | undefined {
    if (node.type !== 'CallExpression' || node.optional) return undefined;
    const [className, method] = this.#startOf(node);
    if (method)
      return Object.hasOwn(CLASS_KINDS, className) ? this.#source(CLASS_KINDS[className], method, node) : undefined;
    const { callee, arguments: args } = node;
    const op = (callee.type === 'MemberExpression' && writtenKey(callee)) || '';
    const rule = STAGES.get(op);
    const input = rule && callee.type === 'MemberExpression' ? this.#stream(callee.object) : undefined;
    if (!input || !rule?.of.test(input.kind) || args.length !== (/^(as|boxed)/.test(op) ? 0 : 1)) return undefined;
    const stage: Stage = { op, from: input.kind, to: rule.to ?? input.kind };
    const [lambda] = args;
    if (lambda?.type === 'SpreadElement') return undefined;
    const fn = this.#name('fn');
    const { statement } = operatorOf(stage);
    if (!statement) {
      this.isDeep = true;
      const inner = 'params' in lambda && !input.isInLambda ? this.lambda(lambda, '$x') : undefined;
      const check = stage.to === 'object' ? '' : admitting(stage.to, op);
      return inner
        ? { ...input, kind: stage.to, isInLambda: true, code: filled(input.code, filled(inner, `${check} $rest;`)) }
        : undefined;
    }
    // A call would need a closure for each outer element, and keep V8 from hoisting anything out of the inner loop.
    if (lambda && isExpression(lambda) && !input.isInLambda) {
      const value = `let ${fn}; { let ${this.#text(lambda.params[0])} = $x; ${fn} = (${this.#text(lambda.body)}); }`;
      const code = statement(stage, fn).replace(`${fn}($x)`, () => fn);
      return { ...input, kind: stage.to, code: filled(input.code, `${value} ${code}`) };
    }
    const made = lambda ? `const ${fn} = (${this.#text(lambda)}); if (typeof ${fn} !== 'function') ${CUT}` : '';
    return {
      ...input,
      kind: stage.to,
      before: `${input.before}\n${made}`,
      code: filled(input.code, statement(stage, fn)),
    };
  }

  #source(kind: KindName, method: string, { arguments: args }: CallExpression): Loops | undefined {
    const [first, end, at] = [this.#name('first'), this.#name('end'), this.#name('at')];
    const texts = args.map((arg) => (arg.type === 'SpreadElement' ? this.#text(arg) : `(${this.#text(arg)})`));
    const hasSpread = args.some(({ type }) => type === 'SpreadElement');
    const pacing = (count: string): string =>
      `if (!(${count} <= $fiber.period) || $fiber.allowance < -${MOST_PERIODS} * $fiber.period) ${CUT}
      if (${count} > 0) $fiber.allowance -= ${count};`;
    if (method === 'of' || (method === 'from' && args.length === 1 && !hasSpread)) {
      const values = method === 'of' ? `[${texts.join(', ')}]` : texts[0];
      const check = kind === 'object' ? '' : admitting(kind, 'from');
      return {
        kind,
        before: `const ${first} = ${values}; if (!${beingList(first)}) ${CUT}`,
        code: `${pacing(`${first}.length`)}
          for (let ${at} = 0; ${at} < ${first}.length; ${at}++) { let $x = ${first}[${at}]; ${check} $rest; }`,
      };
    }
    if (kind !== 'int' || !method.startsWith('range') || args.length !== 2 || hasSpread) return undefined;
    const unfit = [first, end].map((name) => `typeof ${name} !== 'number' || (${name} | 0) !== ${name}`);
    return {
      kind,
      before: `const ${first} = ${texts[0]}, ${end} = ${texts[1]}; if (${unfit.join(' || ')}) ${CUT}`,
      code: `${pacing(`${end} - ${first}`)}
        for (let ${at} = ${first} | 0; ${at} ${method === 'range' ? '<' : '<='} ${end}; ${at}++) { let $x = ${at}; $rest; }`,
    };
  }
}

/** The stage with its lambda as nested loops, if it has such a form. The lambda must be pure, and able to travel. */
export function nested(stage: Stage): Stage {
  const syntax = stage.op.startsWith('flatMap') && stage.fn && readSyntax(stage.fn);
  // Names like these are the generated loop's own.
  if (!syntax || /\$[A-Za-z]/.test(syntax.text) || needsFunction(syntax.node.body)) return stage;
  const nester = new Nester(syntax);
  const loops = nester.lambda({ ...syntax.node, id: null }, '$outer');
  const bindings = loops && readBindings(stage.fn as AnyFunction);
  if (!bindings) return stage;
  const names = [...bindings.keys()].map((name, at) => `const ${name} = $captured${at}x;`);
  const code = `$label: { ${names.join(' ')}\n${filled(loops, '$emit;')} }`;
  return { ...stage, nest: { code, isDeep: nester.isDeep, captured: [...bindings.values()] } satisfies Nest };
}
