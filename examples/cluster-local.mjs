// Starts Redis and two nodes on loopback, runs a script against them, and stops them.
// Usage: npm run cluster [-- SCRIPT]
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const nearby = (path) => fileURLToPath(new URL(path, import.meta.url));
const [script = nearby('cluster.mjs')] = process.argv.slice(2);

const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');

const url = `redis://127.0.0.1:${port}`;
const env = { ...process.env, FANFOLD_REDIS_URL: url, FANFOLD_SECRET: randomBytes(32).toString('hex') };
const services = [];

/** Resolves once the process has printed a line that matches `ready`, and shows that line. */
function start(name, command, args, ready) {
  const child = spawn(command, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = new Promise((resolve) => child.on('close', resolve));
  services.push({ child, closed });
  return new Promise((resolve, reject) => {
    child.on('error', () => reject(new Error(`${command} is not installed. On Debian: apt-get install ${command}`)));
    closed.then(() => reject(new Error(`${name} ended before it was ready`)));
    createInterface(child.stdout).on('line', (line) => ready.test(line) && resolve(console.log(`[${name}] ${line}`)));
  });
}

// Ctrl-C reaches the children too, and this process stays to see them end.
process.on('SIGINT', () => {});
try {
  await start('redis', 'redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', ''], /Ready to accept/);
  const node = [nearby('../dist/cli.js'), 'node', '--redis', url, '--workers', '1'];
  await Promise.all(['node 1', 'node 2'].map((name) => start(name, process.execPath, node, / ready: /)));
  const [code] = await once(spawn(process.execPath, [script], { env, stdio: 'inherit' }), 'close');
  process.exitCode = code ?? 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  for (const { child, closed } of services.reverse()) {
    child.kill();
    await closed;
  }
}
