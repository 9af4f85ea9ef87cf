// A pipeline over a large array, beside `reduce`.
import { RemoteIntStream, sharedArray } from 'fanfold';
import { comparison, element, histogramChart, planTable } from './charts.js';
import { reducerOf, sumByReduce } from './reduce.js';
import { nextTurn, quickest, timed } from './timing.js';

const LENGTH = 20_000_000;

const examples = {
  'Even values, scaled': { stages: '.filter((x) => x % 2 === 0)\n.map((x) => x * 3 + 1)' },
  'Distance from the middle': { stages: '.map((x) => Math.abs(x - 500000))\n.filter((x) => x > 1000)' },
  'Primes (slow enough to cancel)': {
    stages: '.filter((n) => {\n  for (let d = 2; d * d <= n; d++) if (n % d === 0) return false;\n  return n > 1;\n})',
  },
  'Digit counts (in JavaScript)': { stages: '.map((x) => String(x * x).length)' },
};

/** A bell-shaped spread below a million. */
async function load() {
  const values = sharedArray(Int32Array, LENGTH);
  for (let at = 0; at < LENGTH; at++) {
    values[at] = ((Math.random() + Math.random() + Math.random()) * 1e6) / 3;
    if (at % 1_000_000 === 0) await nextTurn();
  }
  return values;
}

function checked(stream) {
  if (stream instanceof Promise) {
    stream.catch(() => {});
    throw new TypeError('Leave out the last call, such as .sum(). Write only stages, and the page adds the sum.');
  }
  if (stream?.summaryStatistics) return stream;
  throw new TypeError('The stages must give a stream of numbers. End them with mapToInt or mapToDouble.');
}

async function run(values, { stages }, options) {
  const build = new Function('stream', `return (stream${stages.replace(/;\s*$/, '')}\n)`);
  const stream = checked(build(RemoteIntStream.from(values).with(options)));
  const ours = await quickest(() => timed(() => stream.summaryStatistics()), options.signal);
  const { count, sum, min, max } = ours.answer;
  const bounds = Number.isFinite(Number(min) - Number(max)) ? { min, max } : {};
  const histogram = count > 0 ? histogramChart(await stream.histogram({ bins: 40, ...bounds })) : [];
  const reducer = reducerOf(build);
  const theirs = reducer && (await quickest(() => sumByReduce(values, reducer, options), options.signal));
  return [
    element('p', '', `${count.toLocaleString('en-US')} values, which sum to ${sum.toLocaleString('en-US')}.`),
    ...histogram,
    ...(theirs
      ? comparison(ours, 'reduce', theirs, theirs.answer === Number(sum))
      : [element('p', '', `fanfold took ${ours.ms.toFixed(1)} ms. reduce can mirror only filter and map.`)]),
    ...planTable(await stream.explain('summaryStatistics')),
  ];
}

export const numbers = { examples, load, run };
