import { RemoteDoubleStream, RemoteIntStream, RemoteLongStream, RemoteStream, share } from 'fanfold';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pipelines } from './fixtures/pipelines.js';
import { PlainLoop } from './fixtures/plain-loop.js';
import { pools, upTo } from './fixtures/ways.js';

const CLASSES = { int: RemoteIntStream, long: RemoteLongStream, double: RemoteDoubleStream, object: RemoteStream };
const RUNS = Number(process.env.FANFOLD_MODEL_RUNS ?? 800);
const SEED = Number(process.env.FANFOLD_MODEL_SEED ?? 2718);

const typed = (kind, values) => PlainLoop.from(kind, values).toArray();

const SOURCES = {
  array: (Stream, _kind, values) => Stream.from(values),
  typed: (Stream, kind, values) => Stream.from(typed(kind, values)),
  shared: (Stream, kind, values) => Stream.from(kind === 'object' ? values : share(typed(kind, values))),
  iterator: (Stream, _kind, values) => Stream.from(values.values()),
  async: (Stream, _kind, values) =>
    Stream.from(
      (async function* () {
        yield* values;
      })(),
    ),
  concat: (Stream, kind, values) =>
    Stream.concat(Stream.from(typed(kind, values.slice(0, 9))), Stream.from(values).skip(9)),
};

const settings = fc.record({
  source: fc.constantFrom(...Object.keys(SOURCES)),
  partitionSize: fc.option(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 200 })), {
    nil: undefined,
    freq: 10,
  }),
  workers: fc.nat(2),
  tier: fc.constantFrom(undefined, 'js'),
});

async function outcomeOf(stream, { text, k }, Ints) {
  const state = { calls: 0, seen: [] };
  try {
    const result = await new Function('stream', 'k', 'state', 'RemoteIntStream', `return stream${text}`)(
      stream,
      k,
      state,
      Ints,
    );
    return { result, state };
  } catch (error) {
    return { error, state };
  }
}

test("every pipeline gives the plain loop's result, error and side effects, for any partitioning and pool", async () => {
  const property = fc.asyncProperty(pipelines, settings, async (pipeline, { source, workers, ...options }) => {
    const { kind, values } = pipeline;
    const expected = await outcomeOf(PlainLoop.from(kind, values), pipeline, { range: (_start, end) => upTo(end) });
    const stream = SOURCES[source](CLASSES[kind], kind, values).with({ ...options, executor: pools[workers] });
    const actual = await outcomeOf(stream, pipeline, RemoteIntStream);
    expect(actual.error?.name, actual.error?.stack).toBe(expected.error?.name);
    if (expected.error) expect(actual.error.message).toContain(expected.error.message);
    expect(actual.result).toEqual(expected.result);
    expect(actual.state).toEqual(expected.state);
    if (kind !== 'object') return;
    const places = ({ result, state }) => [result, state.seen].flat().map((x) => values.indexOf(x));
    expect(places(actual)).toEqual(places(expected));
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
}, 600_000);
