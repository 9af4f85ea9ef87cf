// Looks for pipelines that are much slower than the loop a user would write. The worst come first.
// CLIFFS in the environment is a regular expression that picks some of them by name.
import { inOwnProcess } from './processes.mjs';
import { scaled } from './scale.mjs';

const RUNS = [...[4, 5, 6, 7].map((power) => ({ runtime: 'node', power })), { runtime: 'tsx', power: 6 }];
/** The promise of half the loop's speed holds from a million elements on. */
const PROMISED_POWER = 6;

export function run() {
  const runs = RUNS.map(({ runtime, power }) => ({
    title: runtime === 'node' ? `10^${power}` : `10^${power}, ${runtime}`,
    isPromised: power >= PROMISED_POWER,
    times: inOwnProcess('./cliffs/measure.mjs', { runtime, size: scaled(10 ** power), word: process.env.CLIFFS }),
  }));
  const rows = runs[0].times.map(({ name }, at) => {
    const promised = runs.filter(({ isPromised }) => isPromised).map(({ times }) => times[at]);
    const worstAgainst = (peer) => Math.min(...promised.map((time) => time[peer] / time.ours));
    const ratios = Object.fromEntries(runs.map(({ title, times }) => [title, times[at].plain / times[at].ours]));
    return { name, ratios, worst: worstAgainst('plain'), againstSequential: worstAgainst('sequential') };
  });
  return rows.sort((a, b) => a.worst - b.worst);
}
