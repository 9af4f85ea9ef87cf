import { Outbox } from '@fanfold/lambdas/internal';
import { Collectors, LambdaError, RemoteIntStream, RemoteStream } from 'fanfold';
import { describe, expect, test } from 'vitest';
import { ownEnvironment } from '../../packages/cluster/src/environment/environment.ts';
import { Survey } from '../../packages/cluster/src/environment/survey.ts';
import { Seal } from '../../packages/cluster/src/messages/seal.ts';
import { ownEngine } from '../../packages/cluster/src/redis/roster.ts';
import { pipelineIn } from '../../packages/streams/src/core/pipeline.ts';
import { describeWithRedis, failureOf, openRig, sharedRig, talliesOf } from './fixtures/rig.js';

describe('what a lambda depends on', () => {
  const ints = RemoteIntStream.range(0, 5);
  const rows = RemoteStream.fromColumns({ n: Int32Array.of(1), text: ['a'], day: [new Date(0)] });
  const { pow } = Math;
  const hourOf = (date) => date.getHours();
  const epoch = new Date(0);
  const letters = /\p{L}/u;
  const [margin, midnight] = [5, '2020-01-01T00:00'];
  function twiceAndOne(r) {
    const twice = 2 * r.n;
    return twice + 1;
  }
  function reassigned(r) {
    let value = r.n;
    if (value > 0) value = r.day;
    return value + 1;
  }
  const TEXT = ['locale', 'zone'];

  function traitsOf(stream) {
    const { source, stages } = pipelineIn(stream);
    const survey = new Survey({ source, stages, terminal: { name: 'none' } }, () => new Outbox());
    return [...survey.traitsOf(stages.at(-1).fn)].sort();
  }

  test.each([
    [(i) => i * 2 + Math.sqrt(i) + i ** 2 + 2 ** 31, []],
    [(i) => `${i}`.length, []],
    [(i) => new Date(i).getUTCHours() + i, []],
    [(i) => new Date(Date.UTC(2020, i)).toISOString(), []],
    [(i) => new Date(i).getHours(), ['zone']],
    [(i) => hourOf(new Date(i)), ['zone']],
    [(i) => new Date(2020, i), ['zone']],
    [(i) => new Date(`2020-01-0${i}T00:00`), ['zone']],
    [(i) => Date.parse(`2020-01-0${i}T00:00`), ['zone']],
    [(i) => String(new Date(i)), TEXT],
    [(i) => i + epoch, TEXT],
    [(i) => [new Date(i)].join(), TEXT],
    [(i) => i.toLocaleString(), ['locale']],
    [(i) => i ** 1.5, ['math']],
    [(i) => Math.sin(i), ['math']],
    [(i) => pow(i, 3), ['math']],
    [(i) => letters.test(String.fromCodePoint(i)), ['unicode']],
  ])('%s on numbers: %j', (fn, traits) => {
    expect(traitsOf(ints.mapToObj(fn))).toEqual(traits);
  });

  test.each([
    [(r) => r.n + r.n + r.day.getUTCDay(), []],
    [(r) => `${r.text}-${r.n}`, []],
    [(r) => new Date(r.n) < r.day, []],
    [(r) => r.n + margin + r.text.length, []],
    [({ n, text }) => text + n, []],
    [twiceAndOne, []],
    [reassigned, TEXT],
    [() => new Date(midnight), ['zone']],
    [(r) => new Date(r.text), ['zone']],
    [(r) => r.day.getDay(), ['zone']],
    [(r) => `${r.day}`, TEXT],
    [({ text, day }) => text + day, TEXT],
    [(r) => r.text.localeCompare('b'), ['locale']],
    [(r) => r.text.toLowerCase(), ['unicode']],
  ])('%s on rows: %j', async (fn, traits) => {
    expect(traitsOf((await rows.cache()).map(fn))).toEqual(traits);
  });

  test('a date that one stage makes or renames is seen where another writes it', async () => {
    expect(traitsOf(ints.mapToObj((i) => new Date(i)).map((date) => `${date}`))).toEqual(TEXT);
    expect(traitsOf((await rows.cache()).map((r) => ({ n: r.day })).map((r) => `${r.n}`))).toEqual(TEXT);
  });
});

describeWithRedis('nodes that differ from the client', () => {
  const shared = sharedRig();
  const SIZE = 20_000;
  const FAR_AWAY = { TZ: 'Pacific/Chatham' };
  const isNight = (i) => new Date(i * 1e4).getHours() < 6;
  const nights = Array.from({ length: SIZE }, (_, i) => i).filter(isNight);
  const range = (executor) => RemoteIntStream.range(0, SIZE).with({ executor, partitionSize: 2000 });

  test("a lambda that reads local time runs only in the client's zone, and explain() says so", async () => {
    const rig = await openRig({ redis: shared.redis });
    const { cluster } = rig;
    const far = await rig.startNode([], {}, FAR_AWAY);
    const night = range(cluster).filter(isNight);
    const everyNode = /may depend on the time zone.*every node differs.*UTC methods.*TZ/;

    // At first the client has not heard of the node, and then it plans with it.
    expect([...(await night.toArray())]).toEqual(nights);
    expect([...(await night.toArray())]).toEqual(nights);
    expect((await night.explain()).stages[0]).toMatchObject({
      runsOn: 'caller',
      reason: expect.stringMatching(everyNode),
    });
    const refusal = await failureOf(night.with({ strict: true }).count());
    expect([refusal instanceof LambdaError, refusal.message]).toEqual([true, expect.stringMatching(everyNode)]);
    const dates = range(cluster)
      .limit(3)
      .mapToObj((i) => new Date(i));
    expect(await dates.collect(Collectors.joining())).toBe([0, 1, 2].map((i) => new Date(i)).join(''));

    const nodes = [far, await rig.startNode()];
    await cluster.store('all', RemoteIntStream.range(0, SIZE), { partitionSize: 2000 });
    const reason = expect.stringMatching(/time zone.*only on the nodes that are like this client: 1 of 2/);
    await expect.poll(async () => (await night.explain()).stages[0]).toMatchObject({ runsOn: 'workers', reason });
    const elementsOf = async (work) => (await talliesOf(nodes, work)).map(({ elements }) => elements);
    for (const stream of [night, cluster.ints('all').filter(isNight)]) {
      const run = async () => expect([...(await stream.with({ strict: true }).toArray())]).toEqual(nights);
      expect(await elementsOf(run)).toEqual([0, SIZE]);
    }
    const inUtc = cluster.ints('all').filter((i) => new Date(i * 1e4).getUTCHours() < 6);
    expect(await elementsOf(() => inUtc.count())).toEqual([SIZE / 2, SIZE / 2]);
  });

  test("powers stay on the client where the nodes have another version of Node's engine", async () => {
    const { cluster, raw, key, options } = await openRig({ redis: shared.redis });
    const environment = { ...ownEnvironment(), math: 'V8 1.0' };
    const card = new Seal(options).close('card', { id: 'ab', workers: 1, engine: ownEngine(), environment });
    await raw.zadd(key('nodes'), 2 ** 50, `ab cd ${card.toString('base64')}`);
    const roots = range(cluster)
      .limit(3)
      .mapToDouble((i) => i ** 0.3);
    expect([...(await roots.toArray())]).toEqual([0, 1, 2 ** 0.3]);
    const { stages } = await roots.explain();
    expect(stages[1]).toMatchObject({
      runsOn: 'caller',
      reason: expect.stringMatching(/rounds Math.*same version of Node/),
    });
  });
});
