import { isPoolWorker } from '@fanfold/workers/internal';
import { expect, test, vi } from 'vitest';
import { createGate, openSession, testPool } from './fixtures/harness.js';

test('a pool starts no worker before its first call', async () => {
  const { scheduler } = testPool({ size: 2 });
  const session = openSession(scheduler, { factor: 6 });
  expect(scheduler.isWarm).toBe(false);
  expect(await session.run(({ setup, input }) => setup.factor * input, 7)).toBe(42);
  expect(scheduler.isWarm).toBe(true);
});

test('only a worker is a pool worker', async () => {
  const session = openSession(testPool({ size: 1 }).scheduler);
  expect([isPoolWorker, await session.run((library) => library.isPoolWorker)]).toEqual([false, true]);
});

test('a session is set up once on a worker, and apart from other sessions', async () => {
  const { scheduler } = testPool({ size: 1 });
  const [a, b] = [openSession(scheduler), openSession(scheduler)];
  const count = ({ state }) => {
    state.calls = (state.calls ?? 0) + 1;
    return state.calls;
  };
  expect(await Promise.all([a.run(count), a.run(count), b.run(count), a.run(count)])).toEqual([1, 2, 1, 3]);
});

test('as many calls as the size run at once, and no more', async () => {
  const session = openSession(testPool({ size: 2 }).scheduler);
  const gates = [createGate(), createGate(), createGate()];
  const calls = gates.map((gate) => session.run(gate.hold, gate.cells));
  await Promise.all([gates[0].reached(), gates[1].reached()]);
  expect(gates[2].cells[0]).toBe(0);
  for (const gate of gates) gate.release();
  expect(await Promise.all(calls)).toEqual(['released', 'released', 'released']);
});

test('sessions take turns, so a short one is not stuck behind a long one', async () => {
  const { scheduler } = testPool({ size: 1 });
  const order = [];
  const enqueue = (name, count) => {
    const session = openSession(scheduler);
    return Array.from({ length: count }, () => session.run(() => {}).then(() => order.push(name)));
  };
  await Promise.all([...enqueue('long', 5), ...enqueue('short', 2)]);
  expect(order).toEqual(['long', 'short', 'long', 'short', 'long', 'long', 'long']);
});

test('500 sessions at once each get their own setup', async () => {
  const { scheduler } = testPool({ size: 2 });
  const setups = Array.from({ length: 500 }, (_, k) => k);
  expect(await Promise.all(setups.map((k) => openSession(scheduler, k).run(({ setup }) => setup)))).toEqual(setups);
});

test('buffers are moved in both directions', async () => {
  const session = openSession(testPool({ size: 1 }).scheduler);
  const sent = Int32Array.of(1, 2, 3);
  const reverse = async ({ input, transfer, state }) => {
    state.kept = input;
    transfer.push(input.buffer);
    return input.reverse();
  };
  expect([...(await session.run(reverse, sent, [sent.buffer]))]).toEqual([3, 2, 1]);
  expect([sent.length, await session.run(({ state }) => state.kept.length)]).toEqual([0, 0]);
});

test('a thrown error keeps its class, stack, cause and fields', async () => {
  const session = openSession(testPool({ size: 1 }).scheduler);
  const fail = function culprit() {
    const cause = new AggregateError([Object.assign(new URIError('inner'), { code: 7 })], 'many');
    const error = Object.assign(new SyntaxError('bad', { cause }), { code: 'E_BAD', retry() {} });
    throw Object.assign(error, { self: error });
  };
  const error = await session.run(fail).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SyntaxError);
  expect(error).toMatchObject({ message: 'bad', code: 'E_BAD', stack: expect.stringContaining('culprit') });
  expect(error.cause.errors[0]).toBeInstanceOf(URIError);
  expect(error.cause.errors[0].code).toBe(7);
});

test('a thrown value that is no error arrives as itself', async () => {
  const session = openSession(testPool({ size: 1 }).scheduler);
  await expect(session.run(() => Promise.reject({ why: [1n] }))).rejects.toEqual({ why: [1n] });
});

test('what cannot be cloned, and a setup that throws, fail only their own calls', async () => {
  const { scheduler } = testPool({ size: 1 });
  await expect(openSession(scheduler, () => {}).run(() => 1)).rejects.toThrow(/could not be cloned/);
  const refusing = openSession(scheduler, { refuse: 'no good' });
  await expect(refusing.run(() => 1)).rejects.toThrow('no good');
  await expect(refusing.run(() => 1)).rejects.toThrow('no good');
  const session = openSession(scheduler, 5);
  await expect(session.run(() => 1, Symbol())).rejects.toThrow(/could not be cloned/);
  await expect(session.run(() => () => {})).rejects.toThrow(/Unserializable/);
  expect(await session.run(({ setup }) => setup)).toBe(5);
});

test('fake timers hold nothing up', async ({ onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const session = openSession(testPool({ size: 1 }).scheduler);
  const gate = createGate();
  const stuck = session.run(gate.hold, gate.cells).catch((error) => error.name);
  await gate.reached();
  await session.close();
  expect(await stuck).toBe('WorkerCrashError');
});
