// The cases hold the answers of OpenJDK 17's streams. Sums are exact there, not wrapped, and long results are hashed.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Collectors, RemoteDoubleStream, RemoteIntStream, RemoteLongStream } from 'fanfold';
import { expect, test } from 'vitest';
import { eachWay, scrambled } from './fixtures/ways.js';

const text = readFileSync(new URL('fixtures/jdk-cases.jsonl', import.meta.url), 'utf8');
const cases = text
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const CLASSES = { int: RemoteIntStream, long: RemoteLongStream, double: RemoteDoubleStream };

function randomValues(kind, { seed, length, modulus }) {
  const ints = scrambled(length, seed).map((x) => (modulus ? x % modulus : x));
  if (kind === 'double') return Float64Array.from(ints, (x) => x / 7);
  return kind === 'int' ? ints : BigInt64Array.from(ints, (x) => BigInt(x) * (modulus ? 1n : 4294967291n));
}

function streamFor({ kind, random, ...given }) {
  if (random) return CLASSES[kind].from(randomValues(kind, random));
  const [[form, words]] = Object.entries(given);
  return CLASSES[kind][form === 'values' ? 'of' : form](
    ...words.map((word) => (kind === 'long' ? BigInt(word) : Number(word))),
  );
}

const digest = (long) => `sha1:${createHash('sha1').update(long).digest('hex').slice(0, 12)}`;

function recordOf(result, { pipeline, kind }) {
  const element = (x) => {
    if (kind !== 'double' || typeof x !== 'number' || Number.isNaN(x)) return String(x);
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleBE(x);
    return `bits:${bytes.readBigUInt64BE().toString(16)}`;
  };
  if (pipeline.endsWith('.count()')) return String(result);
  if (pipeline.includes('.joining(')) return digest(result);
  if (typeof result !== 'object') return element(result);
  if (result instanceof Map) return Array.from(result, (entry) => entry.join('=')).join();
  if ('average' in result) return `${result.count},${result.sum},${result.min},${result.max}`;
  const list = Array.from(result, element).join();
  return `${result.length}:${result.length > 5 ? digest(list) : list}`;
}

test.concurrent.each(eachWay)(
  "1,000 recorded pipelines give the JDK's answers %s",
  async (_name, prepare) => {
    expect(cases).toHaveLength(1000);
    for (const one of cases) {
      const { source, pipeline, expected } = one;
      const run = new Function('stream', 'RemoteIntStream', 'Collectors', `return stream${pipeline}`);
      const isShort = source.values || source.random?.length < 100;
      const result = await run(prepare(streamFor(source), isShort ? 3 : 1009), RemoteIntStream, Collectors);
      const label = JSON.stringify(source) + pipeline;
      const [form, value, tolerance] = expected.split(':');
      if (form === 'near') expect(Math.abs(result - value), label).toBeLessThanOrEqual(Number(tolerance));
      else expect(recordOf(result, one), label).toBe(expected);
    }
  },
  180_000,
);
