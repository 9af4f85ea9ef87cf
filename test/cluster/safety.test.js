import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { connect } from '@fanfold/cluster';
import { Queue } from 'bullmq';
import { RemoteIntStream } from 'fanfold';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Seal } from '../../packages/cluster/src/messages/seal.ts';
import { launch, launchCommand, startNode, startRedis } from './fixtures/processes.js';
import { describeWithRedis, failureOf, nextWarning, openRig, SECRET, sharedRig, until } from './fixtures/rig.js';

const PASSWORD = 'p@ss/word:of-redis';
const withPassword = (url, password) => url.replace('//', `//:${encodeURIComponent(password)}@`);

function expectNoSecrets(text) {
  for (const hidden of [SECRET, PASSWORD, encodeURIComponent(PASSWORD)]) expect(text).not.toContain(hidden);
}

/** The paths of a certificate for loopback, which is its own authority, and of its key. */
function newCertificate() {
  const dir = mkdtempSync(join(tmpdir(), 'fanfold-tls-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const [cert, key] = [join(dir, 'cert.pem'), join(dir, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test'.split(' ');
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert];
  execFileSync('openssl', [...request, ...names], { stdio: 'ignore' });
  return { cert, key };
}

describeWithRedis('safety', () => {
  const rig = sharedRig({ nodes: 1 });
  const range = (executor, end = 10) => RemoteIntStream.range(0, end).with({ executor });

  /** A true job, which counts its runs, taken from the paused queue before the node could see it. */
  async function interceptedJob(name) {
    const [card] = await rig.raw.zrange(rig.key('nodes'), 0, -1);
    const queue = new Queue(card.split(' ')[1], {
      connection: rig.raw,
      prefix: rig.key('queue'),
      skipMetasUpdate: true,
    });
    await queue.pause();
    const runs = rig.cluster.remoteAtomicInteger(name);
    const controller = new AbortController();
    const ended = range(rig.cluster, 1)
      .with({ signal: controller.signal })
      .forEach(() => void runs.incrementAndGet())
      .catch(() => {});
    const { data } = await until(async () => (await queue.getWaiting())[0]);
    const seal = new Seal(rig.options);
    const message = seal.open('job', Buffer.from(data, 'base64'));
    const end = async () => {
      controller.abort();
      await ended;
    };
    // The node's own queue still runs.
    const own = new Queue(rig.nodes[0].id, { connection: rig.raw, prefix: rig.key('queue'), skipMetasUpdate: true });
    onTestFinished(() => end().then(() => Promise.all([queue.resume(), own.close()])));
    const post = async (job, logged) => {
      const from = rig.nodes[0].output.length;
      await own.add('span', Buffer.isBuffer(job) ? job.toString('base64') : job, { removeOnComplete: true });
      if (logged) await rig.nodes[0].printed(logged, from);
    };
    return { sealed: Buffer.from(data, 'base64'), message, seal, runs, post, end, ended };
  }

  test('a job that is unsigned, altered, foreign or expired does not run, and the true one does', async () => {
    const { sealed, message, seal, runs, post, ended } = await interceptedJob('tampering');
    const withByte = (at, change) => Buffer.from(sealed.map((byte, index) => (index === at ? change(byte) : byte)));
    await post({ call: message.call }, /refused job .*not signed/);
    await post(
      withByte(sealed.length - 2, (byte) => byte ^ 1),
      /refused job .*altered/,
    );
    await post(
      withByte(0, () => 2),
      /refused job .*has format 2.*only format 1/,
    );
    await post(new Seal({ ...rig.options, secret: 'another' }).close('job', message), /refused job .*another secret/);
    await post(new Seal({ ...rig.options, prefix: 'another' }).close('job', message), /refused job/);
    await post(seal.close('card', message), /refused job/);
    await post(seal.close('job', { ...message, expiresAt: message.expiresAt - 120_000 }), /which has expired/);
    expect(runs.get()).toBe(0);
    await post(sealed);
    await ended;
    expect(runs.get()).toBe(1);
  });

  test('a job whose query has ended does not run', async () => {
    const { sealed, runs, post, end } = await interceptedJob('ended');
    await end();
    await post(sealed, /which has ended/);
    expect(runs.get()).toBe(0);
  });

  test("a query's code that was altered does not run", async () => {
    const { sealed, message, runs, post } = await interceptedJob('code');
    const key = rig.key(`query:${message.query}`);
    const code = (await rig.raw.getBuffer(key)).toString('latin1');
    expect(code).toContain('incrementAndGet');
    await rig.raw.set(key, Buffer.from(code.replace('incrementAndGet', 'decrementAndGet'), 'latin1'), 'KEEPTTL');
    await post(sealed, /failed: It was altered/);
    expect(runs.get()).toBe(0);
  });

  test('a result with a wrong signature is ignored, with a warning', async () => {
    const { sealed, message, runs, post, ended } = await interceptedJob('forged');
    const reply = { call: message.call, failure: { message: 'forged' } };
    const forged = new Seal({ ...rig.options, secret: 'another' }).close(`reply ${message.client}`, reply);
    const warning = nextWarning('FANFOLD_SIGNATURE');
    await rig.raw.xadd(rig.key(`replies:${message.client}`), '*', 'reply', forged);
    expect(await warning).toMatch(/A result was ignored/);
    await post(sealed);
    await ended;
    expect(runs.get()).toBe(1);
  });

  test('a client with another secret is told so', async () => {
    const stranger = await rig.connect({ secret: 'not the secret of the node', timeoutMs: 1500 });
    const error = await failureOf(range(stranger).sum());
    expect(error).toMatchObject({ code: 'FANFOLD_CLUSTER_NO_NODES', message: expect.stringMatching(/another secret/) });
  });

  test('a node of another release gets no work, and the client is told so', async () => {
    const { cluster, raw, key, options } = await openRig({ redis: rig.redis, timeoutMs: 1500 });
    const card = new Seal(options).close('card', { id: 'ab', workers: 1, engine: 'older' });
    await raw.zadd(key('nodes'), 2 ** 50, `ab cd ${card.toString('base64')}`);
    expect((await failureOf(range(cluster).sum())).message).toMatch(/another release/);
  });

  test('a node refuses to start without a secret, or with bad arguments', async () => {
    const url = withPassword(rig.redis.url, PASSWORD);
    const env = { FANFOLD_SECRET: SECRET };
    const cases = [
      [['--redis', url], {}, /needs a secret/],
      [['--redis', url], { FANFOLD_SECRET: '' }, /needs a secret/],
      [[], env, /needs the URL/],
      [[url], env, /--redis URL/],
      [['--redis', url, '--tls-ca', 'no-such.pem'], env, /--tls-ca takes a PEM file.*ENOENT/],
      [['--redis', url, '--workers', 'many'], env, /--workers takes a whole number/],
    ];
    for (const [args, variables, message] of cases) {
      const command = launchCommand(['node', ...args], variables);
      expect([await command.exited, command.output]).toEqual([2, expect.stringMatching(message)]);
      expectNoSecrets(command.output);
    }
  });

  test('connect() refuses bad options, and quotes no password', async () => {
    for (const name of ['FANFOLD_SECRET', 'FANFOLD_REDIS_URL']) vi.stubEnv(name, undefined);
    onTestFinished(() => vi.unstubAllEnvs());
    const url = withPassword(rig.redis.url, PASSWORD);
    const cases = [
      [url, /options must be an object/],
      [{ url }, /needs a secret/],
      [{ secret: SECRET }, /needs the URL/],
      [{ url: url.replace('redis:', 'http:'), secret: SECRET }, /needs the URL/],
      [{ url, secret: SECRET, prefix: 'a*' }, /prefix/],
      [{ url, secret: SECRET, timeoutMs: 0 }, /timeoutMs/],
      [{ url, secret: SECRET, tls: { ca: 'ca.pem' } }, /contents of a PEM file, not its path/],
      [{ url, secret: SECRET, tls: { key: Buffer.from(PASSWORD) } }, /both tls.cert and tls.key/],
      [{ url, secret: SECRET, name: 'main' }, /no meaning without sentinels/],
      [{ url, secret: SECRET, sentinels: [{ host: '127.0.0.1', port: rig.redis.port }] }, /need the name/],
      [{ url, pass: PASSWORD }, /no option "pass"/],
    ];
    for (const [options, message] of cases) {
      const error = await failureOf(connect(options));
      expect(error.message).toMatch(message);
      expectNoSecrets(inspect(error));
    }
  });

  test('TLS and a password work, and no secret reaches a log, an error or Redis', async () => {
    const { cert, key } = newCertificate();
    const tls = { 'tls-cert-file': cert, 'tls-key-file': key, 'tls-auth-clients': 'no' };
    const redis = await startRedis({ ...tls, requirepass: PASSWORD, appendonly: 'yes', appendfsync: 'always' });
    onTestFinished(() => redis.stop());
    const bare = redis.url.replace('redis:', 'rediss:');
    const url = withPassword(bare, PASSWORD);
    const env = { NODE_EXTRA_CA_CERTS: cert, FANFOLD_SECRET: SECRET };

    const node = await startNode({ url, secret: SECRET }, [], env);
    onTestFinished(() => node.stop());
    const code = `
      const { connect } = require('fanfold/cluster');
      connect().then(async (cluster) => {
        await cluster.store('few', [1, 2, 3]);
        const total = cluster.remoteAtomicInteger('total');
        await cluster.ints('few').with({ strict: true }).forEach((x) => void total.addAndGet(x));
        console.log('total', total.get(), cluster, total.toHandle());
        await cluster.close();
      });`;
    const client = launch(process.execPath, ['-e', code], { ...env, FANFOLD_REDIS_URL: url });
    const wrong = launchCommand(['node', '--redis', withPassword(bare, `${PASSWORD}!`)], env);
    const untrusting = await failureOf(connect({ url, secret: SECRET }));

    expect([await client.exited, client.output]).toEqual([0, expect.stringMatching(/^total 6/)]);
    expect([await wrong.exited, wrong.output]).toEqual([1, expect.stringMatching(/WRONGPASS/)]);
    expect(untrusting.message).toMatch(/self.signed certificate/);
    const written = redis.written();
    expect(written).toContain('addAndGet');
    expectNoSecrets([node.output, client.output, wrong.output, inspect(untrusting), written].join('\n'));
  });

  test('a private authority and a client certificate work, for a client, its atomics and a node', async () => {
    const [server, own] = [newCertificate(), newCertificate()];
    const redis = await startRedis({
      'tls-cert-file': server.cert,
      'tls-key-file': server.key,
      'tls-ca-cert-file': own.cert,
    });
    onTestFinished(() => redis.stop());
    const options = { url: redis.url.replace('redis:', 'rediss:'), secret: SECRET };
    const node = await startNode(options, ['--tls-ca', server.cert, '--tls-cert', own.cert, '--tls-key', own.key]);
    onTestFinished(() => node.stop());
    const [ca, cert, key] = [server.cert, own.cert, own.key].map((path) => readFileSync(path));
    const cluster = await connect({ ...options, tls: { ca, cert, key } });
    onTestFinished(() => cluster.close());
    await cluster.store('few', [1, 2, 3]);
    const total = cluster.remoteAtomicInteger('total');
    await cluster
      .ints('few')
      .with({ strict: true })
      .forEach((x) => void total.addAndGet(x));
    expect(total.get()).toBe(6);
    const error = await failureOf(connect({ ...options, tls: { ca }, timeoutMs: 2000 }));
    expect(error).toMatchObject({ code: 'FANFOLD_CLUSTER_REDIS' });
  });

  test('a short password leaves messages whole, and is in none', async () => {
    const redis = await startRedis({ requirepass: 'right' });
    const old = await startRedis({ 'rename-command': ['AUTH', '', '--rename-command', 'HELLO', ''] });
    onTestFinished(() => Promise.all([redis.stop(), old.stop()]));
    const messageFor = async ({ url }, password) =>
      (await failureOf(connect({ url: withPassword(url, password), secret: SECRET }))).message;
    expect(await messageFor(redis, 'e')).toBe(
      `Cannot use Redis at ${redis.url}: WRONGPASS invalid username-password pair or user is disabled.`,
    );
    // A server that does not know a command repeats its arguments.
    expect(await messageFor(old, 'zq')).toMatch(/^Cannot use Redis at [^ ]+: ERR unknown command '(auth|hello)'$/i);
  });

  test('a weak secret is warned of, and works', async () => {
    const warning = nextWarning('FANFOLD_WEAK_SECRET');
    const weak = await openRig({ redis: rig.redis, secret: 'hunter2', nodes: 1 });
    for (const text of [await warning, weak.nodes[0].output]) expect(text).toMatch(/secret is weak.*openssl rand/);
    expect(await range(weak.cluster).sum()).toBe(45);
  });
});
