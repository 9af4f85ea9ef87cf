// Pipelines as the users of Java streams, lodash and d3 write them. Each gives its stream, its ending and the plain loop.
import {
  Aggregators as A,
  Collectors as C,
  RemoteDoubleStream as Doubles,
  RemoteIntStream as Ints,
  RemoteLongStream as Longs,
  RemoteStream as Objects,
  sharedArray,
} from 'fanfold';

/** A loop in a function of its own, so that it is as fast as it can be. It has `x = a[i]`, and gives `s`. */
function each(first, step, ...values) {
  const body = `let s = ${first}; for (let i = 0; i < a.length; i++) { const x = a[i]; ${step} } return s;`;
  return loop(body, ...values);
}
const loop = (body, ...values) => new Function('a', 'b', 'c', body).bind(null, ...values);
const sumOf = (step, ...values) => each(0, step, ...values);
const tally = (key, amount, ...values) =>
  each('new Map()', `const k = ${key}; s.set(k, (s.get(k) ?? 0) + ${amount});`, ...values);

const sum = (stream) => stream.sum();
const count = (stream) => stream.count();
const toArray = (stream) => stream.toArray();
const collect = (collector) => (stream) => stream.collect(collector);
const reduce =
  (...args) =>
  (stream) =>
    stream.reduce(...args);

const SOURCES = {
  'typed array, sum': ({ ints }) => [Ints.from(ints), sum, sumOf('s += x', ints)],
  'plain array, sum': ({ numbers }) => [Ints.from(numbers), sum, sumOf('s += x', numbers)],
  'plain array of fractions, average': ({ fractions, n }) => [
    Doubles.from(fractions),
    async (stream) => (await stream.average()) * n,
    sumOf('s += x', fractions),
  ],
  'plain array, max': ({ numbers }) => [Ints.from(numbers), (s) => s.max(), sumOf('if (x > s) s = x', numbers)],
  'plain array, filter, map, sum': ({ numbers }) => [
    Ints.from(numbers)
      .filter((x) => x % 2 === 0)
      .map((x) => x * 3 + 1),
    sum,
    sumOf('if (x % 2 === 0) s += x * 3 + 1', numbers),
  ],
  'plain array as objects, map, toArray': ({ numbers }) => [
    Objects.from(numbers).map((x) => x * 2),
    toArray,
    each('[]', 's.push(x * 2)', numbers),
  ],
  'plain array, count by key': ({ numbers }) => [
    Ints.from(numbers),
    collect(C.groupingBy((x) => x % 1000, C.counting())),
    tally('x % 1000', 1, numbers),
  ],
  'a Set, sum': ({ n }) => {
    const set = new Set(Array.from({ length: n }, (_, at) => at));
    return [Ints.from(set), sum, loop('let s = 0; for (const x of a) s += x; return s;', set)];
  },
  'a generator, filter, count': ({ n }) => {
    function* numbers() {
      for (let x = 0; x < n; x++) yield x;
    }
    return [
      Ints.from({ [Symbol.iterator]: numbers }).filter((x) => x % 3 === 0),
      count,
      loop('let s = 0; for (const x of a()) if (x % 3 === 0) s++; return s;', numbers),
    ];
  },
  'iterate, limit, sum': ({ n }) => [
    Ints.iterate(1, (x) => (x * 31 + 7) % 1_000_003).limit(n),
    sum,
    loop('let s = 0; for (let i = 0, x = 1; i < a; i++, x = (x * 31 + 7) % 1000003) s += x; return s;', n),
  ],
  'iterate over pairs': ({ n }) => [
    Objects.iterate([0, 1], ([a, b]) => [b, (a + b) % 1009])
      .limit(n)
      .mapToInt(([a]) => a),
    sum,
    loop(
      'let s = 0, p = [0, 1]; for (let i = 0; i < a; i++) { s += p[0]; p = [p[1], (p[0] + p[1]) % 1009]; } return s;',
      n,
    ),
  ],
  'generate, limit, count': ({ n }) => [
    Doubles.generate(Math.random)
      .limit(n)
      .filter((x) => x < 2),
    count,
    loop('let s = 0; for (let i = 0; i < a; i++) if (Math.random() < 2) s++; return s;', n),
  ],
  'concat, sum': ({ ints, n }) => [
    Ints.concat(Ints.from(ints.subarray(0, n / 2)), Ints.from(ints.subarray(n / 2))),
    sum,
    sumOf('s += x', ints),
  ],
  'bigints, filter, sum': ({ longs }) => [
    Longs.from(longs).filter((x) => x % 2n === 0n),
    sum,
    each('0n', 'if (x % 2n === 0n) s += x', longs),
  ],
};

const FOLDS = {
  'reduce, doubles': ({ reals }) => [Doubles.from(reals), reduce(0, (a, b) => a + b), sumOf('s += x', reals)],
  'reduce, a running average': ({ reals }) => [
    Doubles.from(reals),
    reduce(0, (s, x) => 0.9 * s + 0.1 * x),
    sumOf('s = 0.9 * s + 0.1 * x', reals),
  ],
  'reduce, a hash': ({ keys }) => [
    Ints.from(keys),
    reduce(7, (hash, x) => (hash * 31 + x) | 0),
    each(7, 's = (s * 31 + x) | 0', keys),
  ],
  'filter, map, reduce': ({ reals }) => [
    Doubles.from(reals)
      .filter((x) => x > 1)
      .map((x) => x * x),
    reduce(0, (a, b) => a + b),
    sumOf('if (x > 1) s += x * x', reals),
  ],
  'reduce, Math.max': ({ reals }) => [
    Doubles.from(reals),
    reduce((a, b) => Math.max(a, b)),
    sumOf('s = Math.max(s, x)', reals),
  ],
  'reduce, objects': ({ orders }) => [
    Objects.from(orders),
    reduce(0, (total, order) => total + order.price * order.units),
    sumOf('s += x.price * x.units', orders),
  ],
  'the row of the maximum': ({ reals, n }) => [
    Ints.range(0, n),
    collect(C.maxBy((i, j) => reals[i] - reals[j])),
    sumOf('if (x > a[s]) s = i', reals),
  ],
  'forEach, into a variable': ({ keys }) => [
    Ints.from(keys),
    async (stream) => {
      let total = 0;
      await stream.forEach((x) => {
        total ^= x;
      });
      return total;
    },
    loop('let s = 0; const f = (x) => { s ^= x; }; for (let i = 0; i < a.length; i++) f(a[i]); return s;', keys),
  ],
};

const RECORDS = {
  'objects, filter, mapToInt, sum': ({ orders }) => [
    Objects.from(orders)
      .filter((order) => order.colour === 'red')
      .mapToInt((order) => order.units),
    sum,
    sumOf("if (x.colour === 'red') s += x.units", orders),
  ],
  'objects, sumBy': ({ orders }) => [
    Objects.from(orders),
    collect(C.summingDouble((order) => order.price)),
    sumOf('s += x.price', orders),
  ],
  'objects, countBy': ({ orders }) => [
    Objects.from(orders),
    collect(C.groupingBy((order) => order.colour, C.counting())),
    tally('x.colour', 1, orders),
  ],
  'objects, rollup of a sum': ({ orders }) => [
    Objects.from(orders),
    collect(
      C.groupingBy(
        ({ id }) => id % 1000,
        C.summingDouble(({ price }) => price),
      ),
    ),
    tally('x.id % 1000', 'x.price', orders),
  ],
  'objects, groupBy with two results': ({ orders }) => [
    Objects.from(orders).groupBy({ colour: (o) => o.colour }, { n: A.count(), total: A.sum((o) => o.price) }),
    toArray,
    loop(
      `const m = new Map();
      for (let i = 0; i < a.length; i++) {
        const x = a[i];
        let g = m.get(x.colour);
        if (!g) m.set(x.colour, (g = { colour: x.colour, n: 0, total: 0 }));
        g.n++; g.total += x.price;
      }
      return [...m.values()];`,
      orders,
    ),
  ],
  'objects, group into lists': ({ orders }) => [
    Objects.from(orders),
    collect(C.groupingBy((order) => order.units)),
    each('new Map()', 'const g = s.get(x.units); if (g) g.push(x); else s.set(x.units, [x]);', orders),
  ],
  'objects, keyBy': ({ orders }) => [
    Objects.from(orders),
    collect(
      C.toMap(
        (order) => order.id,
        (order) => order.units,
        (_, later) => later,
      ),
    ),
    each('new Map()', 's.set(x.id, x.units)', orders),
  ],
  'objects, partition and count': ({ orders }) => [
    Objects.from(orders),
    async (stream) => (await stream.collect(C.partitioningBy((order) => order.units > 3, C.counting()))).get(true),
    sumOf('if (x.units > 3) s++', orders),
  ],
  'objects, maxBy': ({ orders }) => [
    Objects.from(orders),
    (stream) => stream.max((order) => order.price),
    each('a[0]', 'if (x.price > s.price) s = x', orders),
  ],
  'objects, max by a comparator': ({ orders }) => [
    Objects.from(orders),
    (stream) => stream.max((a, b) => a.price - b.price),
    each('a[0]', 'if (x.price > s.price) s = x', orders),
  ],
  'objects, three aggregates': ({ orders }) => [
    Objects.from(orders),
    (stream) => stream.aggregate({ n: A.count(), total: A.sum((o) => o.price), most: A.max((o) => o.units) }),
    loop(
      `let n = 0, total = 0, most = 0;
      for (let i = 0; i < a.length; i++) { const x = a[i]; n++; total += x.price; if (x.units > most) most = x.units; }
      return { n, total, most };`,
      orders,
    ),
  ],
  'objects, filter, toArray': ({ orders }) => [
    Objects.from(orders).filter((order) => order.units > 3),
    toArray,
    each('[]', 'if (x.units > 3) s.push(x)', orders),
  ],
  'objects, map to objects': ({ orders }) => [
    Objects.from(orders).map(({ id, price, units }) => ({ id, total: price * units })),
    async (stream) => (await stream.toArray()).length,
    loop('const s = []; for (const x of a) s.push({ id: x.id, total: x.price * x.units }); return s.length;', orders),
  ],
  'objects, uniq of a field': ({ orders }) => [
    Objects.from(orders)
      .map((order) => order.id)
      .distinct(),
    count,
    loop('const s = new Set(); for (let i = 0; i < a.length; i++) s.add(a[i].id); return s.size;', orders),
  ],
  'objects, the top ten': ({ orders }) => [
    Objects.from(orders)
      .sorted((order) => order.id, true)
      .limit(10),
    toArray,
    each(
      '[]',
      'if (s.length < 10 || x.id > s[9].id) { s.push(x); s.sort((p, q) => q.id - p.id); s.length = Math.min(s.length, 10); }',
      orders,
    ),
  ],
  'objects, every': ({ orders }) => [
    Objects.from(orders),
    (stream) => stream.allMatch((order) => order.price >= 0),
    each(true, 'if (!(x.price >= 0)) return false', orders),
  ],
  'strings, filter, count': ({ names }) => [
    Objects.from(names).filter((name) => name.endsWith('7')),
    count,
    sumOf("if (x.endsWith('7')) s++", names),
  ],
  'strings, countBy': ({ names }) => [
    Objects.from(names),
    collect(C.groupingBy((name) => name, C.counting())),
    tally('x', 1, names),
  ],
  'strings, toSet': ({ names }) => [Objects.from(names), collect(C.toSet()), each('new Set()', 's.add(x)', names)],
  'strings, joining': ({ names }) => [
    Objects.from(names),
    async (stream) => (await stream.collect(C.joining(','))).length,
    loop("return a.join(',').length", names),
  ],
};

const CAPTURES = {
  'a captured array of strings, as keys': ({ names, small, n }) => [
    Ints.range(0, n),
    collect(
      C.groupingBy(
        (i) => names[i],
        C.summingInt((i) => small[i]),
      ),
    ),
    tally('x', 'b[i]', names, small),
  ],
  'a captured array of objects': ({ orders, n }) => [
    Ints.range(0, n).mapToDouble((i) => orders[i].price),
    sum,
    sumOf('s += x.price', orders),
  ],
  'a captured plain array of numbers': ({ numbers, n }) => [
    Ints.range(1, n).filter((i) => numbers[i] > numbers[i - 1]),
    count,
    sumOf('if (i > 0 && x > a[i - 1]) s++', numbers),
  ],
  'a captured Map of objects': ({ keys }) => {
    const byId = new Map(Array.from({ length: 100_000 }, (_, id) => [id, { weight: id % 9 }]));
    return [Ints.from(keys).map((id) => byId.get(id).weight), sum, sumOf('s += b.get(x).weight', keys, byId)];
  },
  'a captured Set': ({ keys }) => {
    const wanted = new Set(Array.from({ length: 500 }, (_, at) => at * 97));
    return [Ints.from(keys).filter((x) => wanted.has(x)), count, sumOf('if (b.has(x)) s++', keys, wanted)];
  },
};

const LAMBDAS = {
  'Math.log': ({ reals }) => [
    Doubles.from(reals).map((x) => Math.log(x + 1)),
    sum,
    sumOf('s += Math.log(x + 1)', reals),
  ],
  'a cube': ({ reals }) => [Doubles.from(reals).map((x) => x ** 3), sum, sumOf('s += x ** 3', reals)],
  'a named inner function': ({ small }) => [
    Ints.from(small).map((x) => {
      const square = (y) => y * y;
      return square(x) + 1;
    }),
    sum,
    sumOf('s += x * x + 1', small),
  ],
  'a scale in the manner of d3': ({ reals }) => {
    const linear = (low, high) => (x) => (x - low) / (high - low);
    const scale = linear(0, 100);
    return [
      Doubles.from(reals).map((x) => Math.round(scale(x) * 640)),
      sum,
      sumOf('s += Math.round(b(x) * 640)', reals, scale),
    ];
  },
  'a method of an instance': ({ reals }) => {
    class Tax {
      rate = 0.2;
      of(amount) {
        return amount * this.rate;
      }
    }
    const tax = new Tax();
    return [Doubles.from(reals).map((x) => tax.of(x)), sum, sumOf('s += b.of(x)', reals, tax)];
  },
  'pairs between stages': ({ keys, small, n }) => [
    Ints.range(0, n)
      .mapToObj((i) => [keys[i], small[i]])
      .filter(([key]) => key % 2 === 0)
      .mapToInt(([, size]) => size),
    sum,
    sumOf('if (x % 2 === 0) s += b[i]', keys, small),
  ],
  'digits as text': ({ keys }) => [
    Ints.from(keys).filter((x) => String(x).includes('7')),
    count,
    sumOf("if (String(x).includes('7')) s++", keys),
  ],
  'a store for each element': ({ reals, n }) => {
    const out = sharedArray(Float64Array, n);
    return [
      Ints.range(0, n),
      (stream) =>
        stream
          .forEach((i) => {
            out[i] = reals[i] * 2;
          })
          .then(() => out[n - 1]),
      sumOf('s = b[i] = x * 2', reals, new Float64Array(n)),
    ];
  },
};

const STAGES = {
  'map, toArray': ({ reals }) => [
    Doubles.from(reals).map((x) => x * 2),
    toArray,
    each('new Float64Array(a.length)', 's[i] = x * 2', reals),
  ],
  'map, batches': ({ reals }) => [
    Doubles.from(reals).map((x) => x * 2),
    async (stream) => {
      let total = 0;
      for await (const batch of stream.batches()) total += batch.length;
      return total;
    },
    each('new Float64Array(a.length)', 's[i] = x * 2; if (i === a.length - 1) return s.length;', reals),
  ],
  'skip, limit, sum': ({ keys, n }) => [
    Ints.from(keys)
      .skip(10)
      .limit(n - 20),
    sum,
    loop('let s = 0; for (let i = 10; i < a.length - 10; i++) s += a[i]; return s;', keys),
  ],
  'takeWhile, count': ({ keys }) => [
    Ints.from(keys).takeWhile((x) => x >= 0),
    count,
    sumOf('if (!(x >= 0)) break; s++', keys),
  ],
  'filter, findFirst': ({ keys }) => [
    Ints.from(keys).filter((x) => x < 0),
    (stream) => stream.findFirst(),
    each(undefined, 'if (x < 0) return x', keys),
  ],
  'distinct, count': ({ keys }) => [Ints.from(keys).distinct(), count, loop('return new Set(a).size', keys)],
  'boxed, toList': ({ keys }) => [Ints.from(keys).boxed(), collect(C.toList()), each('[]', 's.push(x)', keys)],
  'a collector of your own, by key': ({ keys, small, n }) => [
    Ints.range(0, n),
    collect(
      C.groupingBy(
        (i) => keys[i],
        C.of(
          () => ({ total: 0 }),
          (group, i) => {
            group.total += small[i];
          },
          (a, b) => ({ total: a.total + b.total }),
        ),
      ),
    ),
    each('new Map()', 'let g = s.get(x); if (!g) s.set(x, (g = { total: 0 })); g.total += b[i];', keys, small),
  ],
  'flatMap, short inner streams': ({ small, n }) => {
    const [outer, inner] = [small.subarray(0, n / 10), Int32Array.from({ length: 10 }, (_, at) => at)];
    return [
      Ints.from(outer).flatMap((x) => Ints.from(inner).map((y) => x * y)),
      sum,
      sumOf('for (let j = 0; j < b.length; j++) s += x * b[j];', outer, inner),
    ];
  },
  'flatMap, all pairs': ({ n }) => {
    const side = Math.round(Math.sqrt(2 * n));
    return [
      Ints.range(0, side).flatMap((i) => Ints.range(0, i).map((j) => i ^ j)),
      sum,
      loop('let s = 0; for (let i = 0; i < a; i++) for (let j = 0; j < i; j++) s += i ^ j; return s;', side),
    ];
  },
  'flatMap, Pythagorean triples': ({ n }) => {
    const side = Math.round(Math.sqrt(2 * n));
    return [
      Ints.rangeClosed(1, side)
        .boxed()
        .flatMap((a) =>
          Ints.rangeClosed(a, side)
            .filter((b) => Math.sqrt(a * a + b * b) % 1 === 0)
            .mapToObj((b) => [a, b]),
        ),
      toArray,
      loop(
        `const s = [];
        for (let i = 1; i <= a; i++) for (let j = i; j <= a; j++) if (Math.sqrt(i * i + j * j) % 1 === 0) s.push([i, j]);
        return s;`,
        side,
      ),
    ];
  },
  'flatMap, long inner streams': ({ n }) => [
    Ints.range(0, 10).flatMap((i) => Ints.range(0, n / 10).filter((j) => (i ^ j) % 3 === 0)),
    count,
    loop(
      'let s = 0; for (let i = 0; i < 10; i++) for (let j = 0; j < a; j++) if ((i ^ j) % 3 === 0) s++; return s;',
      n / 10,
    ),
  ],
  'flatMap, a literal array': ({ small }) => [
    Ints.from(small).flatMap((x) => [x, x + 1, x * 2]),
    sum,
    sumOf('for (const y of [x, x + 1, x * 2]) s += y;', small),
  ],
  'flatMap, a field': ({ baskets }) => [
    Objects.from(baskets).flatMapToInt((basket) => basket.items),
    sum,
    sumOf('for (const y of x.items) s += y;', baskets),
  ],
  mapMulti: ({ small }) => [
    Ints.from(small).mapMulti((x, push) => {
      push(x);
      if (x > 7) push(-x);
    }),
    sum,
    sumOf('s += x; if (x > 7) s -= x;', small),
  ],
};

export const PIPELINES = { ...SOURCES, ...FOLDS, ...RECORDS, ...CAPTURES, ...LAMBDAS, ...STAGES };
