// Which traits of a machine each lambda of a phase depends on. That is a question for the whole phase, since a date
// which one lambda makes may be written as text by another.
import { types } from 'node:util';
import { type AnyFunction, CannotTravel, type Outbox, type Parcel, type Recipe } from '@fanfold/lambdas/internal';
import { joinsText, type LambdaUse, type Phase, type Source, stageUses } from '@fanfold/streams/internal';
import { type CodeTraits, dependsOnUnicode, noTraits, noteName, traitsOfCode } from './code-traits.ts';
import type { Trait } from './environment.ts';

import type { Origin } from './origins.ts';

/** Where a parcel has the function that was packed. */
const OWN_POSITION = 1;
/** How many variables a value is traced through. */
const MOST_STEPS = 6;

/** Only `any` may be a date. */
type Holding = 'number' | 'text' | 'any';

/** What a source's elements hold: for rows, field by field. */
function holdingsOf(source: Source): Holding | Map<string, Holding> {
  if (source.kind !== 'object') return 'number';
  if (source.type === 'external' && source.schema) {
    return new Map(
      source.schema.map(({ name, type }) => [name, type === 'date' ? 'any' : type === 'string' ? 'text' : 'number']),
    );
  }
  if (source.type !== 'batches' || !source.fields) return 'any';
  const holdingAt = (at: number): Holding => {
    const columns = source.batches.map((batch) => batch.columns[at]);
    if (columns.some(({ values, isDate }) => isDate || Array.isArray(values))) return 'any';
    return columns.some(({ dictionary }) => dictionary) ? 'text' : 'number';
  };
  return new Map(source.fields.map((name, at) => [name, holdingAt(at)]));
}

/** A lambda, or a function that it reaches. */
interface Part {
  readonly code: CodeTraits;
  /** Empty where its arguments are not known. */
  readonly roles: LambdaUse['roles'];
  readonly captured: readonly Holding[];
}

interface Reading {
  readonly fn: AnyFunction;
  readonly parts: readonly Part[];
  /** Whether it has captured an object with fields, whose names say nothing of their types. */
  readonly hasRecords: boolean;
}

/** A function's recipe holds its parent class, and then the values that it has captured. */
function capturedBy({ values, links }: Recipe): Holding[] {
  const objects = new Set(links.filter((_, side) => side % 2 === 0));
  return values
    .map((value, at): Holding => (objects.has(at) ? 'any' : typeof value === 'string' ? 'text' : 'number'))
    .slice(1);
}

function readingOf(use: LambdaUse, { objects, recipes }: Parcel): Reading {
  const captured = noTraits();
  const parts: Part[] = [{ code: captured, roles: [], captured: [] }];
  const isRecursive = [...recipes].some(
    ([at, { links }]) => at > 0 && links.some((link, side) => side % 2 === 1 && link === OWN_POSITION),
  );
  let hasRecords = false;
  for (const [position, recipe] of recipes) {
    const { kind, detail } = recipe;
    if (kind === 'function') {
      const roles = position === OWN_POSITION && !isRecursive ? use.roles : [];
      parts.push({ code: traitsOfCode(detail as string), roles, captured: capturedBy(recipe) });
    }
    if (kind === 'intrinsic')
      noteName(detail === 'Date.parse' ? 'Date' : (detail as string).split('.').at(-1), captured);
    hasRecords ||= kind === 'object';
  }
  for (const value of [...objects, ...Array.from(recipes.values(), ({ detail }) => detail)]) {
    if (typeof value !== 'object' || value === null || Array.isArray(value) || ArrayBuffer.isView(value)) continue;
    if (types.isDate(value)) captured.makesDates = true;
    else if (!types.isRegExp(value)) hasRecords ||= !types.isSet(value) && !types.isMap(value);
    else if (dependsOnUnicode(value.source, value.flags)) captured.traits.add('unicode');
  }
  return { fn: use.fn, parts, hasRecords };
}

export class Survey {
  readonly #readings: Reading[];
  readonly #holdings: Holding | Map<string, Holding>;
  readonly #fieldsSet: Set<string | undefined>;
  readonly #mayHaveDates: boolean;
  /** What the terminal depends on, apart from its lambdas. */
  readonly ofTerminal: readonly Trait[];

  /** `outbox` gives one like that which will pack the query. */
  constructor({ source, stages, terminal }: Phase, outbox: () => Outbox) {
    this.#readings = [...stages.flatMap(stageUses), ...(terminal.lambdas?.() ?? [])].flatMap((use) => {
      try {
        return [readingOf(use, outbox().pack(use.fn))];
      } catch (error) {
        // It stays on the client, and so does all that follows it.
        if (error instanceof CannotTravel) return [];
        throw error;
      }
    });
    const codes = this.#readings.flatMap(({ parts }) => parts.map(({ code }) => code));
    const holdings = holdingsOf(source);
    this.#holdings = holdings;
    this.#fieldsSet = new Set(codes.flatMap(({ fieldsSet }) => [...fieldsSet]));
    const given = typeof holdings === 'string' ? [holdings] : [...holdings.values()];
    this.#mayHaveDates = given.includes('any') || codes.some(({ makesDates }) => makesDates);
    this.ofTerminal = this.#mayHaveDates && joinsText(terminal) ? ['zone', 'locale'] : [];
  }

  traitsOf(fn: AnyFunction): Set<Trait> {
    const traits = new Set<Trait>();
    for (const part of this.#readings.filter((reading) => reading.fn === fn).flatMap(({ parts }) => parts)) {
      const { code } = part;
      for (const trait of code.traits) traits.add(trait);
      if (code.parsed.some((origin) => this.#holdingOf(origin, part) !== 'number')) traits.add('zone');
      const writesDate = this.#mayHaveDates && code.written.some((origin) => this.#holdingOf(origin, part) === 'any');
      // A date's text has the zone's name, in the locale's language.
      if (writesDate) traits.add('zone').add('locale');
    }
    return traits;
  }

  #holdingOf(origin: Origin, part: Part, depth = 0): Holding {
    if (origin === 'anywhere' || depth > MOST_STEPS) return 'any';
    if ('field' in origin) return this.#holdingOfField(origin.field);
    const binding = part.code.variables.get(origin.variable);
    if (!binding) return 'any';
    if ('parameter' in binding) return part.roles[binding.parameter] === 'primitive' ? 'number' : 'any';
    if ('captured' in binding) return part.captured[binding.captured];
    const holdings = (origins: readonly Origin[]) => origins.map((one) => this.#holdingOf(one, part, depth + 1));
    if (holdings(binding.dates).includes('any')) return 'any';
    return holdings(binding.texts).every((holding) => holding === 'number') ? 'number' : 'text';
  }

  #holdingOfField(name: string): Holding {
    const isReused = this.#fieldsSet.has(name) || this.#fieldsSet.has(undefined);
    if (isReused || this.#holdings === 'any' || this.#readings.some(({ hasRecords }) => hasRecords)) return 'any';
    const declared = typeof this.#holdings === 'string' ? undefined : this.#holdings.get(name);
    return declared ?? (name === 'length' ? 'number' : 'any');
  }
}
