// The JavaScript tier of an aggregation. For each element it works out the inputs in the plain loop's order, and feeds
// the states that call the user's code at once. Other states' inputs wait in buffers, to be added a batch at a time.

import { admitting, type Fragment } from '../core/fragment.ts';
import { COERCIONS } from './coercions.ts';
import { type Aggregation, ALWAYS, ELEMENT, inputsOf, type StateSpec } from './description.ts';
import type { GroupTable } from './group-table.ts';
import { BUFFER_ROWS, type InputBuffer } from './input-buffer.ts';
import { definitionOf, type StateContext } from './states/state.ts';

/** A row has a place for each input, and then one for the id in each table. */
type Step =
  | { readonly type: 'input'; readonly guard: number; readonly place: number }
  | { readonly type: 'id'; readonly guard: number; readonly place: number; readonly table: number }
  | {
      readonly type: 'add';
      readonly guard: number;
      readonly place: number;
      readonly table: number;
      readonly state: number;
      readonly inputs: readonly number[];
    };

export interface RowPlan {
  readonly steps: readonly Step[];
  /** The places of a row that go into buffers. */
  readonly buffered: readonly number[];
}

/** Takes an element, and the number of rows that the buffers hold. */
export type RowProgram = (element: unknown, count: number) => void;

export const isEager = (state: StateSpec): boolean => definitionOf(state).order === 'sequence';

export function planRows({ inputs, tables }: Aggregation): RowPlan {
  const steps: Step[] = [];
  const buffered = new Set<number>();
  for (let known = 1; known <= inputs.length; known++) {
    if (known > 1 && inputs[known - 1].as !== 'operand')
      steps.push({ type: 'input', guard: inputs[known - 1].guard, place: known - 1 });
    for (const [table, { keys, guard, states }] of tables.entries()) {
      const place = inputs.length + table;
      const hasKeys = keys.length > 0 && Math.max(...keys, guard) === known - 1;
      if (hasKeys && states.some(isEager)) steps.push({ type: 'id', guard, place, table });
      for (const [state, spec] of states.entries()) {
        if (!isEager(spec) || spec.after !== known) continue;
        steps.push({ type: 'add', guard: spec.guard, place, table, state, inputs: spec.inputs });
      }
    }
  }
  for (const [at, table] of tables.entries()) {
    const waiting = table.states.filter((state) => !isEager(state));
    const hasIds = waiting.length < table.states.length;
    for (const input of inputsOf(table, waiting, !hasIds)) buffered.add(input);
    if (hasIds && waiting.length > 0) buffered.add(inputs.length + at);
  }
  return { steps, buffered: [...buffered] };
}

interface Parts {
  readonly aggregation: Aggregation;
  readonly plan: RowPlan;
  readonly tables: readonly GroupTable[];
  readonly buffers: readonly InputBuffer[];
}

function actionOf(step: Step, row: unknown[], { aggregation, tables }: Parts): () => void {
  const { place, guard } = step;
  const passes = (): boolean => guard === ALWAYS || row[guard] === 1;
  if (step.type === 'input') {
    const { fn, of, as, op } = aggregation.inputs[place];
    const coerce = COERCIONS[as];
    return () => {
      row[place] = passes() ? coerce(fn ? fn(row[of]) : row[of], op) : 0;
    };
  }
  const table = tables[step.table];
  if (step.type === 'id') {
    return () => {
      if (passes()) row[place] = table.idOf(row);
    };
  }
  const { state } = step;
  const [first, second = ELEMENT] = step.inputs;
  return () => {
    if (passes()) table.states[state].add?.(row[place] as number, row[first], row[second]);
  };
}

export function interpreted(parts: Parts): RowProgram {
  const { aggregation, plan, tables, buffers } = parts;
  const { buffered } = plan;
  const row: unknown[] = [];
  while (row.length < aggregation.inputs.length + tables.length) row.push(0);
  const actions = plan.steps.map((step) => actionOf(step, row, parts));
  return (element, count) => {
    row[ELEMENT] = element;
    for (let at = 0; at < actions.length; at++) actions[at]();
    for (let at = 0; at < buffered.length; at++) buffers[at].put(count, row[buffered[at]]);
  };
}

/** Code that makes `name` the value of an input. Numbers and strings pass most coercions as they are. */
function coercing(name: string, { as, op }: Aggregation['inputs'][number], place: number): string {
  const coerce = `${name} = $as${place}(${name}, $op${place});`;
  if (as === 'int' || as === 'double') return admitting(as, op, name);
  if (as === 'number' || as === 'comparable') return `if (typeof ${name} !== 'number') ${coerce}`;
  if (as === 'value' || as === 'mapKey') return admitting('object', op, name);
  return as === 'key' ? `if (typeof ${name} !== 'number' && typeof ${name} !== 'string') ${coerce}` : coerce;
}

interface Owner {
  count: number;
  readonly context: StateContext;
  flush(): void;
}

/** A fragment that is being put together. */
interface Draft {
  readonly constants: Record<string, unknown>;
  readonly locals: Record<string, string>;
  save: string;
}

function adding(step: Step & { type: 'add' }, name: string, { tables }: Parts, draft: Draft): string {
  const table = tables[step.table];
  const [first, second = ELEMENT] = step.inputs;
  // A table has other states once its result has been taken.
  const state = `$table${step.table}.states[${step.state}]`;
  const inline = table.states[step.state].inline;
  if (!inline) {
    draft.locals[name] = state;
    return `$${name}.add($v${step.place}, $v${first}, $v${second});`;
  }
  for (const [own, value] of Object.entries(inline.constants)) draft.constants[name + own] = value;
  const names: Record<string, string> = { held: `$${name}`, first: `$v${first}`, second: `$v${second}` };
  const code = inline.code.replace(
    /\$(\w+)/g,
    (all, own) => names[own] ?? (own in inline.constants ? `$${name}${own}` : all),
  );
  if (table.spec.keys.length === 0) {
    draft.locals[name] = `${state}.held[0]`;
    draft.save += `${state}.held[0] = $${name};`;
    return code;
  }
  draft.locals[`${name}s`] = `${state}.held`;
  const cell = `$${name}s[$v${step.place}]`;
  return `const $was = ${cell}; let $${name} = $was; ${code} if ($${name} !== $was || $was === 0) ${cell} = $${name};`;
}

function statementOf(step: Step, at: number, parts: Parts, draft: Draft): string {
  const { inputs, tables } = parts.aggregation;
  const own = `$v${step.place}`;
  if (step.type === 'add') return adding(step, `state${at}`, parts, draft);
  if (step.type === 'input') {
    const input = inputs[step.place];
    return `${own} = ${input.fn ? `$f${step.place}($v${input.of})` : `$v${input.of}`}; ${coercing(own, input, step.place)}`;
  }
  const { keys } = tables[step.table];
  const table = `$table${step.table}`;
  const find = `${keys.map((key) => `$row[${key}] = $v${key};`).join(' ')} ${own} = ${table}.idOf($row);`;
  return keys.length > 1 ? find : `${own} = ${table}.knownId($v${keys[0]}); if (${own} < 0) { ${find} }`;
}

/** The same as part of a generated loop, in which the engine can inline the lambdas. */
export function rowFragment(parts: Parts, owner: Owner): Fragment {
  const { aggregation, plan, tables, buffers } = parts;
  const { inputs } = aggregation;
  const { context } = owner;
  const constants: Draft['constants'] = { owner, context, row: inputs.map(() => undefined) };
  const draft: Draft = { constants, locals: { count: '$owner.count' }, save: '$owner.count = $count;' };
  for (const [at, table] of tables.entries()) constants[`table${at}`] = table;
  for (const [at, { fn, as, op }] of inputs.entries()) {
    if (at !== ELEMENT) Object.assign(constants, { [`f${at}`]: fn, [`as${at}`]: COERCIONS[as], [`op${at}`]: op });
  }
  const places = Array.from({ length: inputs.length + tables.length }, (_, at) => `$v${at} = ${at === 0 ? '$x' : 0}`);
  const lines = [`let ${places.join(', ')};`];
  for (const [at, step] of plan.steps.entries()) {
    lines.push(
      `${step.guard === ALWAYS ? '' : `if ($v${step.guard} === 1) `}{ ${statementOf(step, at, parts, draft)} }`,
    );
  }
  for (const [at, place] of plan.buffered.entries()) {
    const buffer = buffers[at];
    constants[`buffer${place}`] = buffer.holdsOnlyNumbers ? buffer.numbers : buffer;
    lines.push(
      buffer.holdsOnlyNumbers ? `$buffer${place}[$count] = $v${place};` : `$buffer${place}.put($count, $v${place});`,
    );
  }
  // Only partial results need to know where an element was.
  if (context.isPartial && plan.steps.length > 0) lines.push('$context.tick++;');
  const hasBatches = plan.buffered.length > 0 || tables.some(({ spec }) => !spec.states.some(isEager));
  const ending = (flush: string): string =>
    `{ ${lines.join('\n')} ${hasBatches ? `if (++$count === ${BUFFER_ROWS}) ${flush}` : ''} }`;
  constants.flush = () => owner.flush();
  const key = aggregation.tables.flatMap(({ states }) => states.map(({ type }) => type)).join();
  return {
    ...draft,
    code: ending('{ $owner.count = $count; $count = 0; $flush(); }'),
    tight: { code: ending('$later($flush, 0);') },
    key,
  };
}
