// Serves the page beside this file, with the two headers that let it share memory between threads.
// Usage: node serve.mjs [FLIGHTS]
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { openTable } from '../../dist/io.js';

const TYPES = { html: 'text/html', js: 'text/javascript', css: 'text/css' };
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

// Browsers cannot open files, so the page gets its flights as columns in JSON.
const table = await openTable(
  process.argv[2] ?? new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url),
);
const columns = await table
  .rows()
  .limit(1_000_000)
  .map(({ origin, destination, date, distance, delay }) => ({
    origin,
    destination,
    hour: date.getUTCHours(),
    distance,
    delay,
  }))
  .toColumns();
const flights = JSON.stringify(
  Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, Array.from(cells)])),
);

const server = createServer(async ({ url }, response) => {
  if (url === '/flights.json') return response.writeHead(200, { 'Content-Type': 'application/json' }).end(flights);
  const [, library, name, type] =
    /^\/(fanfold\/)?([\w-]+)\.(html|js|css)$/.exec(url === '/' ? '/index.html' : url) ?? [];
  const file = new URL(`${library ? '../../dist/browser' : '.'}/${name}.${type}`, import.meta.url);
  const body = await readFile(file).catch(() => undefined);
  if (body) response.writeHead(200, { 'Content-Type': `${TYPES[type]}; charset=utf-8`, ...ISOLATION }).end(body);
  else response.writeHead(404).end();
});

server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/ (Ctrl+C stops the server)`);
});
