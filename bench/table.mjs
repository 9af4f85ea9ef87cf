export const figure = (value) =>
  value < 100 ? String(Number(value.toPrecision(2))) : Math.round(value).toLocaleString('en');

const line = (cells) => `| ${cells.join(' | ')} |`;
export const table = (head, rows) => [line(head), line(head.map(() => '---')), ...rows.map(line)].join('\n');

/** A peer's time is a number, or `{ over }` where it was stopped. */
const against = (ms, ours) => (ms.over ? `over ${figure(ms.over)}` : `${figure(ms)} (${figure(ms / ours)}x)`);

/** Markdown for a suite's rows. A ratio above 1 means that fanfold is the quicker. */
export function tableOf(rows) {
  const names = [...new Set(rows.flatMap(({ peers }) => Object.keys(peers)))];
  const sharePeers = rows.every(({ peers, note }) => !note && Object.keys(peers).length >= Math.min(2, names.length));
  if (sharePeers) {
    const cells = ({ work, ours, peers }) => [
      work,
      figure(ours),
      ...names.map((name) => (name in peers ? against(peers[name], ours) : '')),
    ];
    return table(['ms', 'fanfold', ...names], rows.map(cells));
  }
  const cells = ({ work, ours, peers, note = '' }) => [
    work,
    figure(ours),
    Object.entries(peers)
      .map(([name, ms]) => `${name} ${against(ms, ours)}`)
      .join('; '),
    note,
  ];
  return table(['ms', 'fanfold', 'Against', 'Note'], rows.map(cells));
}
