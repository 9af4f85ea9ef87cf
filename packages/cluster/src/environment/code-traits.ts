// Finds in one function's code what may make its result differ between machines. Types are not known here, so it goes by
// names, and errs towards finding a dependence: that costs only the use of the nodes that differ from the client.
import { childrenOf, parseExpression, writtenKey } from '@fanfold/lambdas/internal';
import { BoundedCache } from '@fanfold/lambdas/startup';
import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import type { Trait } from './environment.ts';
import { type Binding, bindingsIn, nameOf, type Origin, originsOf } from './origins.ts';

const BY_NAME: readonly (readonly [RegExp, ...Trait[]])[] = [
  [
    /^([gs]et(FullYear|Year|Month|Date|Day|Hours|Minutes|Seconds|Milliseconds)|getTimezoneOffset|toDateString)$/,
    'zone',
  ],
  [/^(toTimeString|toLocale(Date|Time)String)$/, 'zone', 'locale'],
  [/^(localeCompare|toLocale(String|UpperCase|LowerCase))$/, 'locale'],
  [/^(toUpperCase|toLowerCase|normalize|RegExp)$/, 'unicode'],
  // The standard leaves their last bits to the engine.
  [/^(pow|exp|expm1|log|log1p|log2|log10|cbrt|hypot|a?(sin|cos|tan)h?|atan2)$/, 'math'],
];
/** These write a date in local time, whether they are called on it, given it or given an array of it. */
const WRITES_TEXT =
  /^(String|toString|toLocaleString|join|concat|sort|toSorted|raw|replace(All)?|pad(Start|End)|encodeURI(Component)?|parse(Int|Float))$/;

export interface CodeTraits {
  /** What it depends on in any case. */
  readonly traits: Set<Trait>;
  /** Values that it may turn into text, which for a date depends on the zone. */
  readonly written: Origin[];
  /** Values that it makes dates of, which for text depends on the zone. */
  readonly parsed: Origin[];
  /** The names of the fields that it sets. `undefined` stands for one that is computed. */
  readonly fieldsSet: Set<string | undefined>;
  variables: ReadonlyMap<string, Binding>;
  makesDates: boolean;
}

/** For a built-in that is reached in a way that does not show how it is used. */
export function noteName(name: string | undefined, found: CodeTraits): void {
  for (const [pattern, ...traits] of BY_NAME) {
    if (pattern.test(name ?? '')) for (const trait of traits) found.traits.add(trait);
  }
  if (WRITES_TEXT.test(name ?? '')) found.written.push('anywhere');
  if (name !== 'Date') return;
  found.traits.add('zone');
  found.makesDates = true;
}

/** Gives the parts of the call that remain to be looked at. */
function noteCall(node: CallExpression | NewExpression, found: CodeTraits): AnyNode[] {
  const { callee, arguments: args } = node;
  const name = nameOf(callee);
  if (name === 'Date' && node.type === 'NewExpression' && args.length <= 1) {
    found.makesDates = true;
    found.parsed.push(...args.flatMap((arg) => originsOf(arg, true)));
    return args;
  }
  if (name === 'String' || (callee.type === 'MemberExpression' && name?.endsWith('String') && WRITES_TEXT.test(name))) {
    const subjects = callee.type === 'MemberExpression' ? [callee.object] : args;
    found.written.push(...subjects.flatMap((subject) => originsOf(subject, false)));
    if (name === 'toLocaleString') found.traits.add('locale');
    return callee.type === 'MemberExpression' ? [callee.object, ...args] : args;
  }
  // Any method at all may be behind a computed name.
  if (callee.type === 'MemberExpression' && name === undefined) {
    for (const [, trait] of BY_NAME) found.traits.add(trait);
  }
  return childrenOf(node);
}

const isTwo = (node: AnyNode): boolean => node.type === 'Literal' && node.value === 2;
const isWhole = (node: AnyNode): boolean =>
  node.type === 'Literal' && (typeof node.value === 'bigint' || Number.isInteger(node.value));

function noteOperator(operator: string, left: AnyNode, right: AnyNode, found: CodeTraits): void {
  if (operator === '+' || operator === '+=') found.written.push(...originsOf(left, false), ...originsOf(right, false));
  const isExact = isTwo(right) || (isTwo(left) && isWhole(right)) || 'bigint' in left || 'bigint' in right;
  if (operator.startsWith('**') && !isExact) found.traits.add('math');
}

/** Gives the nodes under it that remain to be looked at. */
function note(node: AnyNode, found: CodeTraits): AnyNode[] {
  switch (node.type) {
    case 'CallExpression':
    case 'NewExpression':
      return noteCall(node, found);
    case 'Identifier':
      if (/^(Date|String|RegExp|encodeURI|parse[IF])/.test(node.name)) noteName(node.name, found);
      break;
    case 'MemberExpression': {
      const name = writtenKey(node);
      if (nameOf(node.object) === 'Date' && (name === 'UTC' || name === 'now')) return [];
      noteName(name, found);
      if (name === undefined) found.written.push(...originsOf(node.property, false));
      return node.computed ? [node.object, node.property] : [node.object];
    }
    case 'ObjectPattern':
      for (const property of node.properties) if ('key' in property) noteName(writtenKey(property), found);
      break;
    case 'ObjectExpression':
      for (const property of node.properties) {
        if (!('key' in property)) continue;
        const name = writtenKey(property);
        const isCopied = property.value.type === 'MemberExpression' && writtenKey(property.value) === name;
        if (!isCopied && originsOf(property.value, true).length > 0) found.fieldsSet.add(name);
        if (name === undefined) found.written.push(...originsOf(property.key, false));
      }
      break;
    case 'PropertyDefinition':
    case 'MethodDefinition':
      found.fieldsSet.add(writtenKey(node));
      break;
    case 'AssignmentExpression':
      if (node.left.type === 'MemberExpression') found.fieldsSet.add(writtenKey(node.left));
      noteOperator(node.operator, node.left, node.right, found);
      break;
    case 'BinaryExpression':
      noteOperator(node.operator, node.left, node.right, found);
      if (node.operator === 'instanceof' && node.right.type === 'Identifier') return [node.left];
      break;
    case 'TemplateLiteral':
      found.written.push(...node.expressions.flatMap((expression) => originsOf(expression, false)));
      break;
    case 'Literal':
      if (node.regex && dependsOnUnicode(node.regex.pattern, node.regex.flags)) found.traits.add('unicode');
      break;
  }
  return childrenOf(node);
}

export const dependsOnUnicode = (pattern: string, flags: string): boolean =>
  /\\p\{/i.test(pattern) || (flags.includes('i') && /[uv]|[^ -~]/.test(flags + pattern.replace(/[ -~]/g, '')));

export function noTraits(): CodeTraits {
  return { traits: new Set(), written: [], parsed: [], fieldsSet: new Set(), variables: new Map(), makesDates: false };
}

function read(code: string): CodeTraits {
  const found = noTraits();
  const factory = parseExpression(`(function(){${code}\n})`);
  if (factory?.type !== 'FunctionExpression') {
    for (const [, trait] of BY_NAME) found.traits.add(trait);
    return found;
  }
  for (const open: AnyNode[] = [factory.body]; open.length > 0; ) open.push(...note(open.pop() as AnyNode, found));
  found.variables = bindingsIn(factory.body);
  return found;
}

const known = new BoundedCache<CodeTraits>(1000);

/** `code` is a function's, as a parcel holds it. */
export const traitsOfCode = (code: string): CodeTraits => known.get(code, read);
