// Which nodes a lambda means the same on as on this client, and how to say so.
import type { AnyFunction, Obstacle, Outbox } from '@fanfold/lambdas/internal';
import { type Phase, type Placement, stageUses } from '@fanfold/streams/internal';
import { meets, type Needs, needsFor, ownEnvironment, type Trait, unmet } from '../environment/environment.ts';
import { Survey } from '../environment/survey.ts';
import type { Member } from '../redis/roster.ts';
import type { Crew } from './crew.ts';

const WORDS: Record<Trait, readonly [subject: string, remedy: string]> = {
  zone: ['the time zone', 'use the UTC methods of dates, or start the nodes with the same TZ'],
  locale: ['the locale', 'start the nodes with the same LANG and version of Node'],
  unicode: ["Node's version of Unicode", 'run the same version of Node on the nodes'],
  math: ["how Node's version rounds Math functions and **", 'run the same version of Node on the nodes'],
};

function differences(needs: Needs, members: readonly Member[]): Trait[] {
  return [...new Set(members.flatMap(({ environment }) => unmet(needs, environment)))];
}

function dependence(needs: Needs, members: readonly Member[]): string {
  const subjects = differences(needs, members).map((trait) => `${WORDS[trait][0]} (here ${needs[trait]})`);
  return `may depend on ${subjects.join(' and ')}`;
}

/** Why a lambda runs on the client, where none of `members` meets its needs. */
export function misfitReason(needs: Needs, members: readonly Member[]): string {
  const remedies = new Set(differences(needs, members).map((trait) => WORDS[trait][1]));
  return `${dependence(needs, members)}, in which every node differs from this client; ${[...remedies].join(', and ')}`;
}

export class Fitness {
  readonly #surveys = new WeakMap<Phase, Survey>();

  constructor(
    private readonly crew: Crew,
    private readonly outbox: () => Outbox,
  ) {}

  /** Whether every node that is known could run any lambda. */
  get isUniform(): boolean {
    const own = ownEnvironment();
    return this.crew.members.every(({ environment }) => meets(environment, own));
  }

  obstacleTo(fn: AnyFunction, phase: Phase): Obstacle | undefined {
    const { members } = this.crew;
    const needs = needsFor(this.#surveyOf(phase).traitsOf(fn));
    return members.length > 0 && this.crew.fitFor(needs).length === 0
      ? { reason: misfitReason(needs, members) }
      : undefined;
  }

  restrictionOf(fn: AnyFunction, phase: Phase): string | undefined {
    const { members } = this.crew;
    const needs = needsFor(this.#surveyOf(phase).traitsOf(fn));
    const { length } = this.crew.fitFor(needs);
    if (length === members.length) return undefined;
    return `${dependence(needs, members)}, so it runs only on the nodes that are like this client: ${length} of ${members.length}`;
  }

  /** What a node must be like, to run the part of a phase that leaves the client. */
  needsOf(phase: Phase, { cut, terminal }: Placement): Needs {
    const survey = this.#surveyOf(phase);
    const ending = terminal ? (phase.terminal.lambdas?.() ?? []).filter(({ isOrderedFold }) => !isOrderedFold) : [];
    const uses = [...phase.stages.slice(0, cut).flatMap(stageUses), ...ending];
    return needsFor(
      new Set([...uses.flatMap(({ fn }) => [...survey.traitsOf(fn)]), ...(terminal ? survey.ofTerminal : [])]),
    );
  }

  #surveyOf(phase: Phase): Survey {
    const survey = this.#surveys.get(phase) ?? new Survey(phase, this.outbox);
    this.#surveys.set(phase, survey);
    return survey;
  }
}
