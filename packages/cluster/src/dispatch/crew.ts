import { BoundedCache } from '@fanfold/lambdas/startup';
import type { Home } from '../datasets/partition.ts';
import { meets, type Needs } from '../environment/environment.ts';
import { ClusterError } from '../errors.ts';
import type { Connection } from '../redis/connection.ts';
import { liveCards, type Member, memberOn, ownEngine } from '../redis/roster.ts';
import { homesOf } from './homes.ts';

const FRESH_MS = 250;
const REMEMBERED_DATASETS = 64;

/** A client's view of the nodes that can take its jobs. */
export class Crew {
  members: readonly Member[] = [];
  workers = 0;
  readonly #connection: Connection;
  #cards = '';
  /** Why the other nodes that are running are of no use. */
  #misfit: string | undefined;
  #homes = new BoundedCache<string[]>(REMEMBERED_DATASETS);
  #reading: Promise<void> | undefined;
  #readAt = -Infinity;
  #clockOffset = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** The time by Redis's clock. */
  get now(): number {
    return performance.now() + this.#clockOffset;
  }

  has(id: string): boolean {
    return this.members.some((member) => member.id === id);
  }

  /** The nodes on which lambdas with these needs mean what they do here. */
  fitFor(needs: Needs): Member[] {
    return this.members.filter(({ environment }) => meets(environment, needs));
  }

  workersFor(needs: Needs): number {
    if (Object.keys(needs).length === 0) return this.workers;
    return this.fitFor(needs).reduce((total, { workers }) => total + workers, 0);
  }

  /** Among the nodes that meet `needs`, of which there must be one. */
  homeOf({ version, count, index }: Home, needs: Needs): string {
    return this.#homes.get(version + JSON.stringify(needs), () => homesOf(version, count, this.fitFor(needs)))[index];
  }

  /** Reads the roster again, unless that was done a moment ago. */
  async refresh(): Promise<void> {
    if (performance.now() - this.#readAt < FRESH_MS && this.workers > 0) return;
    this.#reading ??= this.#read().finally(() => {
      this.#reading = undefined;
    });
    await this.#reading;
  }

  absence(): ClusterError {
    const { place, settings } = this.#connection;
    const why = this.#misfit ?? 'Start one with `fanfold node --redis URL`.';
    const message = `No node has served the prefix "${settings.prefix}" at ${place} for ${settings.timeoutMs} ms.`;
    return new ClusterError('FANFOLD_CLUSTER_NO_NODES', `${message} ${why}`);
  }

  async #read(): Promise<void> {
    const { now, cards } = await liveCards(this.#connection);
    this.#readAt = performance.now();
    this.#clockOffset = now - this.#readAt;
    const text = cards.sort().join();
    if (text === this.#cards) return;
    this.#cards = text;
    this.#misfit = undefined;
    this.members = cards.flatMap((card) => this.#admit(card) ?? []);
    this.workers = this.members.reduce((total, { workers }) => total + workers, 0);
    this.#homes = new BoundedCache(REMEMBERED_DATASETS);
  }

  #admit(card: string): Member | undefined {
    try {
      const member = memberOn(this.#connection, card);
      if (member.engine === ownEngine()) return member;
      this.#misfit = 'A node is running, but with another release of fanfold. Install the same one on both sides.';
    } catch (error) {
      this.#misfit =
        error instanceof ClusterError
          ? `A node is running, but its card cannot be read. ${error.message}`
          : 'A node is running, but with another secret. Give both sides the same FANFOLD_SECRET.';
    }
    return undefined;
  }
}
