// The README's sentences of figures, by the suite whose rows they come from.
import { figure } from './table.mjs';

const ratioOf = ({ ours, peers }, peer) => peers[peer] / ours;
const bold = (ratio) => `**${figure(ratio)}x**`;
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
const span = (ratios) => `${figure(Math.min(...ratios))}x to ${figure(Math.max(...ratios))}x`;

function aggregation(rows) {
  const against = (work, peer) =>
    bold(
      ratioOf(
        rows.find((row) => row.work === work),
        peer,
      ),
    );
  const even = (peer) => against('filter, map, sum', peer);
  const java = rows.some(({ peers }) => peers.Java) ? ` and ${even('Java')} Java's parallel streams` : '';
  return `On 20 million values, \`sum\` is ${against('sum', 'array methods')} a sequential \`reduce\`. Filter, map, sum is ${even('loop')} a hand-written loop,
${even('DuckDB')} DuckDB${java}.`;
}

function groups(rows) {
  const ten = rows.filter(({ query }) => /^q\d+$/.test(query));
  const against = (peer) => {
    const ratios = ten.map((row) => ratioOf(row, peer));
    return `${bold(geometricMean(ratios))} ${peer} (${span(ratios)})`;
  };
  const peers = ['DuckDB', 'Polars'].filter((peer) => peer in ten[0].peers);
  return `On db-benchmark's ten group-bys of 10 million rows, the geometric mean of its speed is
${peers.map(against).join(' and ')}.`;
}

function scans(rows) {
  const ratios = rows.filter(({ work }) => work.startsWith('Parquet')).map((row) => ratioOf(row, 'DuckDB'));
  const { ours, peers } = rows.find(({ query }) => query === 'script');
  return `It scans Parquet at ${span(ratios)} DuckDB's speed. A whole script that groups three million flights takes
${figure(ours)} ms, and ${figure(peers.DuckDB)} ms on DuckDB.`;
}

function cliffs(rows) {
  const [worst, middle] = [rows[0], rows[rows.length >> 1]];
  return `Of ${rows.length} ordinary pipelines on a million elements or more, each at its worst size, the median is
${bold(middle.worst)} a hand-written loop. The worst (${worst.name}) is ${bold(worst.worst)}.`;
}

export const HEADLINES = { aggregation, groups, scans, cliffs };
