import { RemoteIntStream } from 'fanfold';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { program } from './fixtures/programs.js';

const COUNT = 12;
const seed = Number(process.env.SEED ?? 4);
const numRuns = Number(process.env.RUNS ?? 200);

const start = (code) => new Function('cells', code)(Int32Array.of(1, 2));

function plainLoop({ stages, state }) {
  const values = [];
  elements: for (let i = 0; i < COUNT; i++) {
    let value = i;
    for (const [op, fn] of stages) {
      const result = fn(value);
      if (op === 'filter' && !result) continue elements;
      if (op === 'map') value = result;
    }
    values.push(value);
  }
  return { values, state: state() };
}

test("generated closures give a plain loop's result and side effects", { timeout: 600_000 }, async () => {
  const placed = { workers: 0, caller: 0 };
  const property = fc.asyncProperty(program, async (code) => {
    const wanted = plainLoop(start(code));
    const { stages, state } = start(code);
    const source = RemoteIntStream.range(0, COUNT).with({ partitionSize: 3 });
    const stream = stages.reduce((before, [op, fn]) => before[op](fn), source);
    for (const { op, runsOn } of (await stream.explain('toArray')).stages) {
      if (stages.some(([name]) => name === op)) placed[runsOn]++;
    }
    const values = [...(await stream.toArray())];
    expect({ values, state: state() }).toEqual(wanted);
  });
  await fc.assert(property, { seed, numRuns });
  // The property says little unless both outcomes are common.
  expect(Math.min(placed.workers, placed.caller)).toBeGreaterThan(numRuns / 5);
});
