// The parts of a result. Whatever comes from the data or the user goes in as text.

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

const heading = (text) => element('h3', '', text);
const figure = (number) => number.toLocaleString('en-US', { maximumFractionDigits: Math.abs(number) < 100 ? 2 : 0 });

/** A bar for each `[label, value]`. Those of negative values run left from zero. */
export function barChart(title, entries, unit = '') {
  const values = entries.map(([, value]) => value).filter(Number.isFinite);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const share = (length) => `${(100 * length) / (most - least) || 0}%`;
  const cells = entries.flatMap(([label, value]) => {
    const bar = element('div', 'bar');
    Object.assign(bar.style, { marginLeft: share(Math.min(0, value) - least), width: share(Math.abs(value)) });
    return [element('span', '', String(label)), element('div', '', bar), element('span', '', figure(value) + unit)];
  });
  return [heading(title), element('div', 'bars', ...cells)];
}

/** The two times, and whether the answers agree. */
export function comparison(ours, name, theirs, isSame) {
  const ratio = (theirs.ms / ours.ms).toFixed(1);
  const verdict = `fanfold is ${ratio} times as fast as ${name}, with ${isSame ? 'the same' : 'a different'} answer.`;
  const times = [
    ['fanfold', ours.ms],
    [name, theirs.ms],
  ];
  return [...barChart('Time', times, ' ms'), element('p', '', verdict)];
}

export function histogramChart({ edges, counts }) {
  const tallest = Math.max(1, ...counts);
  const bars = counts.map((count, bin) => {
    const bar = Object.assign(element('div', ''), { title: `from ${figure(edges[bin])}: ${figure(count)}` });
    bar.style.height = `${(100 * count) / tallest}%`;
    return bar;
  });
  const bounds = [edges[0], edges.at(-1)].map((edge) => element('span', '', figure(edge)));
  return [heading('Histogram'), element('div', 'histogram', ...bars), element('div', 'bounds', ...bounds)];
}

const TIERS = { simd: 'SIMD', wasm: 'WebAssembly', js: 'JavaScript' };
const PLACES = { workers: 'workers', caller: 'the page' };

export function planTable({ stages }) {
  const row = (tag, cells) => element('tr', '', ...cells.map((cell) => element(tag, '', cell)));
  const rows = stages.map(({ op, tier, runsOn }) => row('td', [op, TIERS[tier], PLACES[runsOn]]));
  const reasons = stages
    .filter(({ reason }) => reason)
    .map(({ op, reason }) => element('p', 'note', `${op} ${reason}.`));
  return [heading('Plan'), element('table', '', row('th', ['Stage', 'Runs as', 'Runs on']), ...rows), ...reasons];
}
