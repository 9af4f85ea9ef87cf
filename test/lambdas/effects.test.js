// biome-ignore-all lint/suspicious/noAssignInExpressions: one-line lambdas with effects are the subject
import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import {
  LocalAtomicInteger,
  RemoteIntStream,
  RemoteStream,
  remoteAtomicStampedReference,
  share,
  sharedArray,
} from 'fanfold';
import { expect, test } from 'vitest';

const numbers = Array.from({ length: 12 }, (_, i) => i);
const split = () => RemoteIntStream.from(numbers).with({ partitionSize: 2 });

/** Each is given `tick`, which counts its calls, and gives a lambda and any other state that the lambda changes. */
const ROUTES = {
  'Symbol.hasInstance': (tick) => {
    const Odd = { [Symbol.hasInstance]: () => tick() % 2 };
    return [(x) => x instanceof Odd];
  },
  'Symbol.replace': (tick) => {
    const pattern = { [Symbol.replace]: tick };
    return [() => 'a'.replace(pattern, '')];
  },
  'the length of an array-like': (tick) => {
    const like = Object.defineProperty({}, 'length', { get: tick });
    return [() => Array.prototype.indexOf.call(like, 1)];
  },
  'a getter among the elements of an array': (tick) => {
    const list = Object.defineProperty([], 0, { get: tick });
    return [(x) => list.includes(x)];
  },
  'a getter on a long array': (tick) => {
    const lists = Array(40).fill(Object.defineProperty(Array(100).fill(1), 'next', { get: tick, enumerable: true }));
    return [(x) => lists[x].next];
  },
  "a function's valueOf": (tick) => {
    const fn = Object.assign(() => {}, { valueOf: tick });
    return [(x) => fn + x];
  },
  'a key that is an object': (tick) => {
    const key = { toString: () => `k${tick()}` };
    return [() => ({ k2: 1 })[key]];
  },
  'an inherited setter, under a computed key': (tick) => {
    function Gauge() {}
    Object.defineProperty(Gauge.prototype, 'k3', { set: tick });
    return [(x) => (new Gauge()[`k${x}`] = x)];
  },
  'a listener': (tick) => {
    const emitter = new EventEmitter().on('data', tick);
    return [() => emitter.emit('data')];
  },
  'arguments.callee': () => {
    const fn = Object.assign(new Function('return function () { return arguments.callee.calls++; }')(), { calls: 0 });
    return [fn, () => fn.calls];
  },
  'the constructor of a literal': () => {
    const take = () => [Array.mark, delete Array.mark];
    return [(x) => ([].constructor.mark = x), take];
  },
  'a list on a prototype': () => {
    function Node() {}
    Node.prototype.children = [];
    return [(x) => new Node().children.push(x), () => Node.prototype.children];
  },
  'a lazy initialisation': () => {
    let table;
    return [(x) => (table ??= [x, 1])[x % 2], () => table];
  },
  'a sticky pattern': () => {
    const pattern = /a/y;
    return [() => 'aaa'.replace(pattern, 'b'), () => pattern.lastIndex];
  },
  'a value sent into a generator': () => {
    const list = [];
    function* pusher() {
      (yield).push(1);
    }
    const send = (steps) => steps.next() && steps.next(list).done;
    return [() => send(pusher()), () => list];
  },
  'a store that Atomics.load() reads': () => {
    const cells = sharedArray(Int32Array, 13);
    return [(x) => (cells[x + 1] = Atomics.load(cells, x) + 1), () => [...cells]];
  },
  'the function of an update': (tick) => {
    const atomic = new LocalAtomicInteger();
    return [() => atomic.updateAndGet(tick)];
  },
  'a subclass of an atomic': (tick) => {
    class Counted extends LocalAtomicInteger {
      get() {
        return tick();
      }
    }
    const atomic = new Counted();
    return [() => atomic.get()];
  },
  'a spy on an atomic': (tick) => {
    const atomic = Object.assign(new LocalAtomicInteger(), { get: tick });
    return [() => atomic.get()];
  },
  "a stamp's holder": () => {
    const [atomic, holder] = [remoteAtomicStampedReference(randomUUID(), 'a', 7), []];
    return [() => atomic.get(holder), () => holder];
  },
};

async function outcomeOf(route, run) {
  let ticks = 0;
  const [fn, state] = route(() => ++ticks);
  return { values: await run(fn), ticks, state: state?.() };
}

test.each(Object.entries(ROUTES))('an effect through %s happens as in a plain loop', async (_, route) => {
  const wanted = await outcomeOf(route, (fn) => numbers.map((x) => fn(x)));
  expect(await outcomeOf(route, (fn) => split().mapToObj(fn).toArray())).toEqual(wanted);
});

test.each([
  ['a long typed array', Object.assign(new Int32Array(100), { width: 10 })],
  ['a long shared array', Object.assign(sharedArray(Int32Array, 100), { width: 10 })],
  ['a long array', Object.defineProperty(Array(100).fill(0), 'width', { value: 10 })],
])('a named property of %s is seen, in an element and in a table', async (_, image) => {
  const images = Array(40).fill(image);
  const elements = RemoteStream.from(images).with({ partitionSize: 2 });
  const sums = [
    elements.mapToInt(({ width }) => width).sum(),
    split()
      .map((x) => images[x].width)
      .sum(),
  ];
  expect(await Promise.all(sums)).toEqual([400, 120]);
});

test('a stage that reads what a later one writes is interleaved with it', async () => {
  let best = -1;
  const records = [];
  await split()
    .map((x) => (x * 5) % 12)
    .filter((x) => x > best)
    .forEach((x) => records.push((best = x)));
  expect(records).toEqual([0, 5, 10, 11]);
});

test.each(['parallel', 'sequential'])('the parts of a %s concat see what a later stage writes', async (mode) => {
  let seen = 0;
  const part = RemoteIntStream.range(0, 3).map(() => seen);
  const stream = RemoteIntStream.concat(part, part)
    [mode]()
    .peek(() => seen++);
  expect([...(await stream.toArray())]).toEqual([0, 1, 2, 3, 4, 5]);
});

test("a change to the source's elements reaches the originals", async () => {
  const rows = numbers.map((id) => ({ id, tags: [] }));
  const stream = RemoteStream.from(rows).with({ partitionSize: 2 });
  await stream.filter(({ id }) => id % 2).forEach(({ id, tags }) => tags.push(id));
  expect(rows.flatMap(({ tags }) => tags)).toEqual([1, 3, 5, 7, 9, 11]);
});

test('a store into the source is seen by later elements', async () => {
  const source = share(Int32Array.from(numbers, () => 1));
  let at = 0;
  await RemoteIntStream.from(source)
    .with({ partitionSize: 2 })
    .forEach((x) => (source[++at] = x + 1));
  expect(source.at(-1)).toBe(12);
});

test.each([
  ['an iterator', (x) => [x].values()],
  ['matches', (x) => `${x}`.matchAll(/\d+/g)],
  ['a stream', (x) => RemoteIntStream.of(x).map((y) => y)],
])('%s made beside a side effect reaches the result, and the effect happens once', async (_, make) => {
  const calls = new LocalAtomicInteger();
  const made = await split()
    .peek(() => calls.incrementAndGet())
    .mapToObj(make)
    .toArray();
  const values = await RemoteStream.from(made)
    .flatMap((each) => each ?? [])
    .map(Number)
    .toArray();
  expect([values, calls.get()]).toEqual([numbers, 12]);
});

test('captured variables are read afresh for each run', async () => {
  let limit = 3;
  const skipped = new Set();
  const stream = split()
    .with({ strict: true })
    .filter((x) => x > limit && !skipped.has(x));
  const first = await stream.count();
  limit = 8;
  skipped.add(9);
  expect([first, await stream.count()]).toEqual([8, 2]);
});
