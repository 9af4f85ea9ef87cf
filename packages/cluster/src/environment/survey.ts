// Which traits of a machine each lambda of a phase depends on. That is a question for the whole phase, since a date
// which one lambda makes may be written as text by another.
import { types } from 'node:util';
import { type AnyFunction, CannotTravel, type Outbox, type Parcel } from '@fanfold/lambdas/internal';
import { joinsText, type LambdaUse, type Phase, type Source, stageUses } from '@fanfold/streams/internal';
import { type CodeTraits, dependsOnUnicode, noTraits, noteName, type Origin, traitsOfCode } from './code-traits.ts';
import type { Trait } from './environment.ts';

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

interface Reading {
  readonly use: LambdaUse;
  /** The lambda's own code comes first, and then that of all it reaches. */
  readonly codes: readonly CodeTraits[];
  /** Whether it has captured an object with fields, whose names say nothing of their types. */
  readonly hasRecords: boolean;
}

function readingOf(use: LambdaUse, { objects, recipes }: Parcel): Reading {
  const captured = noTraits();
  const codes: CodeTraits[] = [];
  let hasRecords = false;
  for (const [, { kind, detail }] of [...recipes].sort(([a], [b]) => a - b)) {
    if (kind === 'function') codes.push(traitsOfCode(detail as string));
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
  return { use, codes: [...codes, captured], hasRecords };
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
    const codes = this.#readings.flatMap((reading) => reading.codes);
    const holdings = holdingsOf(source);
    this.#holdings = holdings;
    this.#fieldsSet = new Set(codes.flatMap(({ fieldsSet }) => [...fieldsSet]));
    const given = typeof holdings === 'string' ? [holdings] : [...holdings.values()];
    this.#mayHaveDates = given.includes('any') || codes.some(({ makesDates }) => makesDates);
    this.ofTerminal = this.#mayHaveDates && joinsText(terminal) ? ['zone', 'locale'] : [];
  }

  traitsOf(fn: AnyFunction): Set<Trait> {
    const traits = new Set<Trait>();
    for (const { use, codes } of this.#readings.filter((reading) => reading.use.fn === fn)) {
      for (const code of codes) {
        const numbers = code === codes[0] ? code.parameters.filter((_, at) => use.roles[at] === 'primitive') : [];
        const holding = (origin: Origin): Holding => this.#holdingOf(origin, numbers);
        for (const trait of code.traits) traits.add(trait);
        if (code.parsed.some((origin) => holding(origin) !== 'number')) traits.add('zone');
        // A date's text has the zone's name, in the locale's language.
        if (this.#mayHaveDates && code.written.some((origin) => holding(origin) === 'any'))
          traits.add('zone').add('locale');
      }
    }
    return traits;
  }

  #holdingOf(origin: Origin, numbers: readonly (string | undefined)[]): Holding {
    if (origin === 'anywhere') return 'any';
    if ('variable' in origin) return numbers.includes(origin.variable) ? 'number' : 'any';
    const isReused = this.#fieldsSet.has(origin.field) || this.#fieldsSet.has(undefined);
    if (isReused || typeof this.#holdings === 'string' || this.#readings.some(({ hasRecords }) => hasRecords))
      return 'any';
    return this.#holdings.get(origin.field) ?? 'any';
  }
}
