import type { Member } from '../redis/roster.ts';

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** Ids and versions are random hexadecimal digits. */
const seedOf = (id: string): number => Number.parseInt(id.slice(0, 8), 16) | 0;

/**
 * The node for each partition, by rendezvous hashing with loads bounded by each node's workers. Every client
 * arrives at the same nodes without asking, and when one comes or goes most partitions stay where they are cached.
 */
export function homesOf(version: string, count: number, members: readonly Member[]): string[] {
  const workers = members.reduce((total, member) => total + member.workers, 0);
  const room = members.map((member) => Math.ceil((count * member.workers) / workers));
  const seeds = members.map(({ id }) => mix(seedOf(id) ^ seedOf(version)));
  return Array.from({ length: count }, (_, index) => {
    let [home, highest] = [0, -1];
    const salt = mix(index);
    for (let at = 0; at < members.length; at++) {
      const score = room[at] > 0 ? mix(seeds[at] ^ salt) : -1;
      if (score > highest) [home, highest] = [at, score];
    }
    room[home]--;
    return members[home].id;
  });
}
