// A grouped query over real rows, beside the loop that one would write.
import { Aggregators, RemoteStream } from 'fanfold';
import { barChart, comparison, element, planTable } from './charts.js';
import { quickest, timed } from './timing.js';

const { average, count } = Aggregators;

const examples = {
  'Which airports run latest?': { keep: '(f) => f.distance > 500', key: '(f) => f.origin', value: '(f) => f.delay' },
  'At what hour are most flights late?': {
    keep: '(f) => f.hour >= 5',
    key: '(f) => f.hour',
    value: '(f) => (f.delay > 15 ? 100 : 0)',
  },
  'Where do long flights land?': {
    keep: "(f) => f.origin !== 'HNL'",
    key: '(f) => f.destination',
    value: '(f) => f.distance',
  },
};

async function load() {
  const response = await fetch('flights.json');
  if (!response.ok) throw new Error(await response.text());
  const columns = await response.json();
  const { origin, destination, hour, distance, delay } = columns;
  // Object literals are the quickest objects for the loop to read.
  const objects = origin.map((_, at) => ({
    origin: origin[at],
    destination: destination[at],
    hour: hour[at],
    distance: distance[at],
    delay: delay[at],
  }));
  return { objects, rows: await RemoteStream.fromColumns(columns).cache() };
}

function lambdaOf(text) {
  const lambda = new Function(`return (${text || undefined}\n)`)();
  if (typeof lambda === 'function') return lambda;
  throw new TypeError('Each box needs a function of a flight, such as (f) => f.delay');
}

function loop(objects, keep, keyOf, valueFor) {
  const groups = new Map();
  for (const flight of objects) {
    if (!keep(flight)) continue;
    const key = keyOf(flight);
    let group = groups.get(key);
    if (!group) {
      group = { n: 0, values: 0, sum: 0 };
      groups.set(key, group);
    }
    group.n++;
    const value = Number(valueFor(flight) ?? NaN);
    if (Number.isNaN(value)) continue;
    group.values++;
    group.sum += value;
  }
  return Array.from(groups, ([key, { n, values, sum }]) => ({ key, n, mean: values > 0 ? sum / values : undefined }));
}

const highest = (groups) =>
  groups
    .filter(({ n, mean }) => n >= 1000 && mean !== undefined)
    .sort((a, b) => b.mean - a.mean)
    .slice(0, 10);

/** The loop's sums are rounded at every step, so its last digits may differ. */
const digest = (groups) => groups.map(({ key, n, mean }) => [String(key), n, mean?.toPrecision(9)]).join();

async function run({ rows, objects }, texts, options) {
  const [keep, key, value] = [texts.keep, texts.key, texts.value].map(lambdaOf);
  const stream = rows
    .with(options)
    .filter(keep)
    .groupBy({ key }, { n: count(), mean: average(value) });
  const ours = await quickest(() => timed(() => stream.toArray()), options.signal);
  // A copy for this run alone, since a loop that has met other lambdas is slower.
  const ownLoop = new Function(`return ${loop} // ${performance.now()}`)();
  const theirs = await quickest(() => timed(() => ownLoop(objects, keep, key, value)), options.signal);
  const means = highest(ours.answer).map((group) => [group.key, group.mean]);
  return [
    ...(means.length > 0 ? barChart('Highest means', means) : [element('p', '', 'No group has 1,000 such flights.')]),
    ...comparison(ours, 'a plain loop', theirs, digest(ours.answer) === digest(theirs.answer)),
    ...planTable(await stream.explain()),
  ];
}

export const flights = { examples, load, run };
