// Serves the page beside this file, with the two headers that let it share memory between threads.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';

const TYPES = { html: 'text/html', js: 'text/javascript', css: 'text/css' };
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

const server = createServer(async ({ url }, response) => {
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
