import { figure } from './table.mjs';

const COLOURS = { fanfold: '#d1495b', loop: '#8d99ae', DuckDB: '#edae49', Polars: '#00798c', Java: '#30638e' };
const TITLE = 'Time to aggregate 20 million values in memory, in milliseconds. Shorter is better.';
const TITLE_HEIGHT = 28;
const [PANEL_WIDTH, PANEL_HEIGHT, LABEL_WIDTH, BAR_WIDTH, BAR_HEIGHT] = [400, 112, 64, 260, 16];

function panel({ work, ours, peers }, index) {
  const times = Object.entries({ fanfold: ours, ...peers }).filter(([name]) => name in COLOURS);
  const longest = Math.max(...times.map(([, ms]) => ms));
  const bars = times.map(([name, ms], at) => {
    const [y, width] = [22 + at * BAR_HEIGHT, Math.max(1, Math.round((ms / longest) * BAR_WIDTH))];
    return `<text y="${y + 10}">${name}</text><rect x="${LABEL_WIDTH}" y="${y}" width="${width}" height="12" fill="${COLOURS[name]}"/><text x="${LABEL_WIDTH + width + 5}" y="${y + 10}">${figure(ms)} ms</text>`;
  });
  const [x, y] = [16 + (index % 2) * PANEL_WIDTH, TITLE_HEIGHT + 10 + Math.floor(index / 2) * PANEL_HEIGHT];
  return `<g transform="translate(${x} ${y})"><text y="14" font-weight="bold">${work}</text>\n${bars.join('\n')}</g>`;
}

/** An SVG with one small bar chart for each row. */
export function chartOf(rows) {
  const [width, height] = [2 * PANEL_WIDTH + 16, TITLE_HEIGHT + Math.ceil(rows.length / 2) * PANEL_HEIGHT + 16];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" role="img">
<title>${TITLE}</title>
<rect width="${width}" height="${height}" fill="#fff"/>
<text x="16" y="24" font-size="15" font-weight="bold">${TITLE}</text>
${rows.map(panel).join('\n')}
</svg>
`;
}
