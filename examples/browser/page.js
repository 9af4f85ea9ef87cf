import { RemoteIntStream, sharedArray } from 'fanfold';
import { sumByReduce } from './baseline.js';

const LENGTH = 20_000_000;
const EXAMPLES = {
  'Even values, scaled': '.filter((x) => x % 2 === 0)\n.map((x) => x * 3 + 1)',
  'Distance from the middle': '.map((x) => Math.abs(x - 500000))\n.filter((x) => x > 1000)',
  'Primes (slow enough to cancel)':
    '.filter((n) => {\n  for (let d = 2; d * d <= n; d++) if (n % d === 0) return false;\n  return n > 1;\n})',
  'Digit counts (in JavaScript)': '.map((x) => String(x * x).length)',
};

const element = (id) => document.getElementById(id);
const round = (ms) => ms.toFixed(ms < 100 ? 1 : 0);

/** A bell-shaped spread below a million. */
function makeValues() {
  const values = sharedArray(Int32Array, LENGTH);
  for (let at = 0; at < LENGTH; at++) values[at] = ((Math.random() + Math.random() + Math.random()) * 1e6) / 3;
  return values;
}

function onProgress({ done, total }) {
  element('progress').value = done / total;
}

function drawHistogram({ edges, counts }) {
  const tallest = Math.max(1, ...counts);
  const bars = counts.map((count, bin) => {
    const bar = Object.assign(document.createElement('div'), {
      title: `from ${edges[bin]}: ${count.toLocaleString()}`,
    });
    bar.style.height = `${(100 * count) / tallest}%`;
    return bar;
  });
  element('histogram').replaceChildren(...bars);
  const label = (edge) => Object.assign(document.createElement('span'), { textContent: edge.toLocaleString() });
  element('bounds').replaceChildren(label(edges[0]), label(edges.at(-1)));
}

async function analyse(values, signal) {
  const build = new Function('stream', `return stream${element('code').value}`);
  const stream = build(RemoteIntStream.from(values)).with({ signal, onProgress });
  element('plan').textContent = await stream.explain('summaryStatistics');
  const start = performance.now();
  const { count, sum, min, max } = await stream.summaryStatistics();
  const ms = performance.now() - start;
  const ours = `fanfold: ${round(ms)} ms for ${count.toLocaleString()} values that sum to ${sum.toLocaleString()}.`;
  element('status').textContent = ours;
  drawHistogram(await stream.histogram({ bins: 40, min, max }));
  const baseline = await sumByReduce(values, build, signal, onProgress);
  if (!baseline) return `${ours}\nreduce can mirror only filter and map.`;
  const agreement = baseline.sum === Number(sum) ? 'the same sum' : `a sum of ${baseline.sum.toLocaleString()}`;
  return `${ours}\nreduce: ${round(baseline.ms)} ms, ${round(baseline.ms / ms)} times as long, for ${agreement}.`;
}

function setRunning(isRunning) {
  element('run').disabled = isRunning;
  element('cancel').disabled = !isRunning;
}

async function run(values) {
  const controller = new AbortController();
  element('cancel').onclick = () => controller.abort('Cancelled.');
  element('status').textContent = 'Running…';
  element('progress').value = 0;
  setRunning(true);
  element('status').textContent = await analyse(values, controller.signal).catch(String);
  setRunning(false);
}

element('examples').append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
element('examples').onchange = () => {
  element('code').value = EXAMPLES[element('examples').value];
};
element('examples').onchange();

// After the first paint, since this takes a moment.
setTimeout(() => {
  const values = makeValues();
  const memory = crossOriginIsolated ? 'in shared memory' : 'without shared memory';
  element('about').textContent =
    `${LENGTH.toLocaleString()} random integers, ${memory}, on ${navigator.hardwareConcurrency} cores. The first run also starts the workers.`;
  element('run').onclick = () => run(values);
  setRunning(false);
}, 50);
