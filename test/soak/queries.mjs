// The queries of the soak run. Each is made from a number, and gives its promise and what a plain loop gives.
import { Collectors, LongAdder, RemoteIntStream, RemoteStream, remoteAtomicLong, share } from 'fanfold';

const numbersTo = (count) => Array.from({ length: count }, (_, i) => i);
const sumOf = (values) => values.reduce((a, b) => a + b, 0);

class Rejected extends Error {
  constructor(value) {
    super(`rejected ${value}`);
    this.value = value;
  }
}

function steps(start) {
  let count = 0;
  for (let n = start + 1; n !== 1; count++) n = n % 2 ? 3 * n + 1 : n / 2;
  return count;
}

export const QUERIES = {
  'a lambda never seen before'(k, options) {
    const fn = new Function('k', `return (x) => (x * ${k % 30_011} + k) % 1009`)(k % 97);
    return [RemoteIntStream.range(0, 2000).with(options).map(fn).sum(), sumOf(numbersTo(2000).map(fn))];
  },
  'a new shared array'(k, options) {
    const values = share(new Int32Array(1_000_000 + k).fill(k % 1000));
    const stream = RemoteIntStream.from(values).with({ ...options, partitionSize: undefined });
    return [stream.filter((x) => x >= 0).sum(), values.length * (k % 1000)];
  },
  'sorted distinct values'(k, options) {
    const stream = RemoteIntStream.range(k, k + 5000)
      .with(options)
      .map(steps)
      .distinct()
      .sorted();
    return [stream.toArray(), Int32Array.from(new Set(numbersTo(5000).map((x) => steps(x + k)))).sort()];
  },
  'a short-circuit'(k, options) {
    const stream = RemoteIntStream.range(0, 2 ** 31 - 1).with(options);
    return [stream.filter((x) => steps(x % 1000) >= 0 && x >= k % 20_000).findFirst(), k % 20_000];
  },
  'grouped objects'(k, options) {
    const rows = numbersTo(900).map((id) => ({ id, key: `k${(id + k) % 3}` }));
    const counts = Collectors.groupingBy((row) => row.key, Collectors.counting());
    return [RemoteStream.from(rows).with(options).collect(counts), new Map(rows.map(({ key }) => [key, 300]))];
  },
  'inner streams'(k, options) {
    const stream = RemoteIntStream.range(0, 200).with(options);
    return [stream.flatMap((x) => RemoteIntStream.range(k, k + x)).count(), 19_900];
  },
  'effects on atomics'(k, options) {
    const [adder, remote] = [new LongAdder(), remoteAtomicLong(`soak ${performance.now()}`, 0n, { ttlMs: 120_000 })];
    const done = RemoteIntStream.range(0, 3000)
      .with(options)
      .forEach((x) => {
        adder.add(k);
        if (x % 500 === 0) remote.incrementAndGet();
      });
    return [done.then(() => [adder.sum(), remote.get()]), [BigInt(3000 * k), 6n]];
  },
  'a lambda that stays'(k, options) {
    const seen = [];
    const stream = RemoteIntStream.range(k, k + 1000)
      .with(options)
      .map(steps);
    return [stream.forEach((x) => seen.push(x)).then(() => seen), numbersTo(1000).map((x) => steps(x + k))];
  },
  'the first error'(k, options) {
    const check = (x) => {
      if (x % 1000 === k % 1000) throw new Rejected(x);
    };
    const failing = RemoteIntStream.range(0, 5000).with(options).forEach(check);
    return [failing.catch((error) => (error instanceof Rejected ? error.value : Promise.reject(error))), k % 1000];
  },
};

/** Queries that cost their worker its life, each with the name of the error that it must end in. */
export const DEATHS = {
  'a full heap'(options) {
    const hoard = (x) => {
      for (const kept = []; ; ) kept.push(Array(10_000).fill(x));
    };
    return [RemoteIntStream.of(1).with(options).forEach(hoard), 'WorkerCrashError'];
  },
  'a lambda that never returns'(options) {
    const stream = RemoteIntStream.of(1).with({ ...options, signal: AbortSignal.timeout(100) });
    const spin = () => {
      for (;;);
    };
    return [stream.forEach(spin), 'TimeoutError'];
  },
};
