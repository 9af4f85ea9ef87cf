import { figure, table } from '../table.mjs';

/** How many times quicker fanfold is than the loop at each size, and at worst than `sequential()` from 10^6 on. */
export function cliffsTable(rows) {
  const cells = ({ name, ratios, againstSequential }) => [
    name,
    ...[...Object.values(ratios), againstSequential].map((ratio) => `${figure(ratio)}x`),
  ];
  return table(['Against the loop', ...Object.keys(rows[0].ratios), 'Against `sequential()`'], rows.map(cells));
}
