// What differs from machine to machine, and can change a lambda's result.

/** Each is described in words. Two machines agree in a trait if the words are the same. */
export interface Environment {
  readonly zone: string;
  readonly locale: string;
  readonly unicode: string;
  readonly math: string;
}

export type Trait = keyof Environment;

/** The client's own values of the traits that some lambdas depend on. */
export type Needs = Partial<Environment>;

const SOLSTICES = [Date.UTC(2020, 11, 21), Date.UTC(2021, 5, 21)];

function zone(): string {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  // A zone that is given as a POSIX rule has no name, or a misleading one.
  const offsets = [...new Set(SOLSTICES.map((time) => -new Date(time).getTimezoneOffset() / 60))];
  if (timeZone === 'UTC' && offsets.every((hours) => hours === 0)) return 'UTC';
  const shown = offsets.map((hours) => (hours < 0 ? `${hours}` : `+${hours}`)).join('/');
  return `${timeZone ?? process.env.TZ}, UTC${shown}, tzdata ${process.versions.tz}`;
}

const READERS: Record<Trait, () => string> = {
  zone,
  locale: () => `${new Intl.Collator().resolvedOptions().locale}, ICU ${process.versions.icu}`,
  unicode: () => `Unicode ${process.versions.unicode}`,
  math: () => `V8 ${process.versions.v8.split('.', 2).join('.')} on ${process.platform} ${process.arch}`,
};

/** Read anew each time, since a program can set `process.env.TZ` as it runs. */
export function needsFor(traits: Iterable<Trait>): Needs {
  return Object.fromEntries(Array.from(traits, (trait) => [trait, READERS[trait]()]));
}

export const ownEnvironment = (): Environment => needsFor(Object.keys(READERS) as Trait[]) as Environment;

export function unmet(needs: Needs, environment: Environment): Trait[] {
  return (Object.keys(needs) as Trait[]).filter((trait) => needs[trait] !== environment[trait]);
}

export const meets = (environment: Environment, needs: Needs): boolean => unmet(needs, environment).length === 0;
