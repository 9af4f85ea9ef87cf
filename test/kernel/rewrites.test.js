// Each piece of advice that explain() gives, beside a pipeline that has taken it.
import { Aggregators, RemoteIntStream as Ints, LocalAtomicInteger, RemoteStream, share, sharedArray } from 'fanfold';
import { describe, expect, test } from 'vitest';

const length = 60;
const range = Ints.range(1, length);
const fill = (count, fn) => Array.from({ length: count }, (_, i) => fn(i));
/** A lambda that is too long to write out. */
const generated = (body, captured = {}) =>
  new Function(...Object.keys(captured), `return (x) => ${body}`)(...Object.values(captured));
const sumOf = (count, term) => `{ let s = 0; ${fill(count, (i) => `s += ${term(i)};`).join(' ')} return s; }`;

const query = (stream, terminal = 'toArray', ...args) => ({ stream, terminal, args });
const mapping = (fn) => (typeof fn === 'function' ? query(range.mapToDouble(fn)) : fn);
const stagesOf = async ({ stream, terminal, args }) => (await stream.explain(terminal, ...args)).stages;
const reasonsOf = async (stream, ...terminal) => (await stream.explain(...terminal)).stages.map(({ reason }) => reason);
const run = ({ stream, terminal, args }) => stream[terminal](...args);

/** Holds that `before` gets the advice, and that `after` compiles whole. `skip` only cuts blocks, and needs no kernel. */
async function expectAdvice(advice, before, after) {
  const outside = async (asked) => (await stagesOf(asked)).filter(({ op, tier }) => tier === 'js' && op !== 'skip');
  expect((await outside(before)).map(({ reason }) => reason).join('\n')).toMatch(advice);
  expect(await outside(after)).toEqual([]);
}

const members = new Set([2, 3, 5]);
const few = [4, 8, 15, 16];
const fewTail = few.slice(1);
const long = fill(5000, (i) => i / 2);
const longShared = share(Float64Array.from(long));
const holed = Object.assign(new Array(4), { 0: 1, 3: 2 });
const filled = Array.from(holed);
const points = fill(length, (i) => ({ weight: i * 3 }));
const weights = points.map(({ weight }) => weight);
const prices = new Map(fill(length, (i) => [i, i * 2]));
const priceList = [...prices.values()];
const limits = { 2: 5, 3: 7 };
const limitList = Object.values(limits);
const word = 'abc';
const letters = Array.from(word);
const settings = {
  base: 3,
  get doubled() {
    return 6;
  },
  scaled(x) {
    return x * this.base;
  },
};
const { base, doubled } = settings;
const start = Date.parse('2020-01-01');
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const rows = RemoteStream.fromColumns({
  n: Int32Array.of(1, 2, 3),
  code: ['10', '20', '30'],
  tags: [[1], [], [2, 3]],
  tagCount: Int32Array.of(1, 0, 2),
});
const ofRows = (fn) => query(rows.mapToDouble(fn));
const triple = (x) => x * 3;
const boundTriple = triple.bind(undefined);
const factors = fill(201, (i) => i + 1);
const factorTable = Int32Array.from(factors);
const columns = fill(97, (i) => new Int32Array(length).fill(i));
const joined = Int32Array.from(columns.flatMap((column) => [...column]));
const huge = new Float64Array(2 ** 20 + 1).fill(2);
const hugeShared = share(huge);
const inRow = RemoteStream.fromColumns({ n: Int32Array.of(1, 2), name: ['ab', 'ba'] });
const objects = fill(5, (n) => ({ n }));
const cached = await RemoteStream.from(objects).cache();

// biome-ignore format: a row reads best on one line
const SAME_ANSWER = [
  [/`String\(x\)`.*`x % 10`/, (x) => +String(x).at(-1), (x) => x % 10],
  [/`x.toString\(\)`.*`Math.floor\(x \/ 10\)`/, (x) => x.toString().length, (x) => (Math.floor(x / 10) ? 2 : 1)],
  [/`\$\{x\}`.*`x % 10`/, (x) => +`${x}`.endsWith('0'), (x) => +(x % 10 === 0)],
  [/`'' \+ x`.*`x % 10`/, generated("+('' + x).endsWith('0')"), (x) => +(x % 10 === 0)],
  [/`\/0\$\/`.*`x % 10`/, (x) => +/0$/.test(x), (x) => +(x % 10 === 0)],
  [/toFixed\(2\)`.*Math.round\(x \* 100\) \/ 100/, (x) => +(x / 7).toFixed(2), (x) => Math.round((x / 7) * 100) / 100],
  [/parseInt.*Math.trunc/, (x) => Number.parseInt(x / 2, 10), (x) => Math.trunc(x / 2)],
  [/`word\[x % 3\]`.*use an array/, (x) => +(word[x % 3] === 'a'), (x) => +(letters[x % 3] === 'a')],
  [/`\(x > 9 \? '1' : '2'\) \* x`.*numeric code/, (x) => (x > 9 ? '1' : '2') * x, (x) => (x > 9 ? 1 : 2) * x],
  [/`new Array\(x, 2\)`.*`\[a, b\]`/, generated('new Array(x, 2)[0]'), (x) => [x, 2][0]],
  [/`Array.of\(x, 2\)`.*literal/, (x) => Array.of(x, 2)[0], (x) => [x, 2][0]],
  [/`\[x, , 2\]`.*`undefined`/, generated('[x, , 2].length'), (x) => [x, undefined, 2].length],
  [/`few.filter.*reduce\(\)/, (x) => few.filter((y) => y < x).length, (x) => few.reduce((n, y) => n + (y < x), 0)],
  [/`few.includes\(x, 1\)`.*slice the array outside/, (x) => +few.includes(x, 1), (x) => +fewTail.includes(x)],
  [/`\[x, 9\].sort.*local variables/, (x) => [x, 9].sort((a, b) => a - b)[0], (x) => { const other = 9; return x < other ? x : other; }],
  [/`members.forEach.*`for...of`/, (x) => { let s = 0; members.forEach((y) => { s += x % y; }); return s; }, (x) => { let s = 0; for (const y of members) s += x % y; return s; }],
  [/`x in limits`.*`object\[key\] !== undefined`/, (x) => +(x in limits), (x) => +(limits[x] !== undefined)],
  [/`for \(const key in limits\).*Object.values\(\)/, (x) => { let s = x; for (const key in limits) s += limits[key]; return s; }, (x) => { let s = x; for (const limit of limitList) s += limit; return s; }],
  [/`for \(const letter of word\).*make an array/, (x) => { let s = x; for (const letter of word) s += letter < 'c'; return s; }, (x) => { let s = x; for (const letter of letters) s += letter < 'c'; return s; }],
  [/`for \(const \[, price\] of prices\).*walk an array of numbers/, (x) => { let s = x; for (const [, price] of prices) s += price; return s; }, (x) => { let s = x; for (const price of priceList) s += price; return s; }],
  [/`...weights`.*`for...of`/, (x) => Math.max(x * 9, ...weights), (x) => { let most = x * 9; for (const w of weights) most = Math.max(most, w); return most; }],
  [/`long\[x\]`.*typed array/, (x) => long[x], (x) => longShared[x]],
  [/`holed\[x & 3\]`.*Array.from\(\)/, (x) => holed[x & 3] ?? 0, (x) => filled[x & 3] ?? 0],
  [/`points\[x\]`.*an array of its own/, (x) => points[x].weight, (x) => weights[x]],
  [/`few.at\(x > 9\)`.*always a number/, (x) => few.at(x > 9), (x) => few.at(+(x > 9))],
  [/`\(\{ 0: x, 1: 2 \}\)\[x & 1\]`.*in a branch/, generated('({ 0: x, 1: 2 })[x & 1]'), (x) => { const p = { 0: x, 1: 2 }; return x & 1 ? p[1] : p[0]; }],
  [/`p.a = 2`.*make a new one/, (x) => { const p = { a: 1, x }; p.a = 2; return p.a * p.x; }, (x) => { const p = { ...{ a: 1, x }, a: 2 }; return p.a * p.x; }],
  [/`delete p.a`.*make a new one/, (x) => { const p = { a: 1, x }; delete p.a; return p.x; }, (x) => { const { a: _, ...p } = { a: 1, x }; return p.x; }],
  [/`\{ ...limits, x \}`.*name the fields/, (x) => ({ ...limits, x })[2], (x) => ({ 2: limits[2], x })[2]],
  [/`settings.doubled`.*constant outside/, (x) => x * settings.doubled, (x) => x * doubled],
  [/`this`.*constants outside/, (x) => settings.scaled(x), (x) => x * base],
  [/`factorial\(n - 1\)`.*as a loop/, (x) => factorial(x % 9), (x) => { let p = 1; for (let n = 2; n <= x % 9; n++) p *= n; return p; }],
  [/Math.floor\)\(x \/ 3\)`.*a call in each branch/, (x) => (x > 9 ? Math.ceil : Math.floor)(x / 3), (x) => (x > 9 ? Math.ceil(x / 3) : Math.floor(x / 3))],
  [/`try \{.*with `if`/, (x) => { try { return Number(BigInt(x / 2)); } catch { return 0; } }, (x) => { if (x % 2) return 0; return Number(BigInt(x / 2)); }],
  [/`switch.*braces around the case/, generated('{ switch (x) { case 1: const y = 5; return y; default: return x; } }'), (x) => { switch (x) { case 1: { const y = 5; return y; } default: return x; } }],
  [/`best`.*give it a number/, (x) => { let best; for (let i = 0; i < x; i++) best = i; return best; }, (x) => { let best = 0; for (let i = 0; i < x; i++) best = i; return best; }],
  [/`for \(let i.*one type/, (x) => { let on = 0; for (let i = 0; i < x; i++) on = i > 3; return +on; }, (x) => { let on = false; for (let i = 0; i < x; i++) on = i > 3; return +on; }],
  [/`for \(let i.*in the body/, (x) => { let s = 0; const add = () => s++; for (let i = 0; i < x; i++) add(); return s; }, (x) => { let s = 0; for (let i = 0; i < x; i++) s++; return s; }],
  [/`2n \*\* BigInt\(x % 9\)`.*`1n << n`/, (x) => Number(2n ** BigInt(x % 9)), (x) => Number(1n << BigInt(x % 9))],
  [/`BigInt\(x\) << 64n`.*within 64 bits/, (x) => Number((BigInt(x) << 64n) >> 62n), (x) => Number(BigInt(x) << 2n)],
  [/`BigInt.asUintN\(80, BigInt\(x\)\)`.*from 1 to 64/, (x) => Number(BigInt.asUintN(80, BigInt(x))), (x) => Number(BigInt.asUintN(64, BigInt(x)))],
  [/`new Date\('2020-01-01'\)`.*outside the lambda/, (x) => new Date('2020-01-01').getTime() + x, (x) => start + x],
  [/toISOString\(\)`.*UTC getters/, (x) => +new Date(x * 1e11).toISOString().slice(0, 4), (x) => new Date(x * 1e11).getUTCFullYear()],
  [/`r.tags.length`.*a column of its own/, ofRows((r) => r.tags.length), ofRows((r) => r.tagCount)],
  [/`r.code \* r.n`.*Number\(\)/, ofRows((r) => r.code * r.n), ofRows((r) => Number(r.code) * r.n)],
  [/`boundTriple\(x\)`.*arrow function/, (x) => boundTriple(x), (x) => triple(x)],
  [/too long to compile.*`for` loop/, generated(sumOf(1500, (i) => `x * ${i}`)), (x) => { let s = 0; for (let i = 0; i < 1500; i++) s += x * i; return s; }],
  [/`x \* f\[\d+\]`.*in a typed array/, generated(sumOf(201, (i) => `x * f[${i}]`), { f: factors }), (x) => { let s = 0; for (const f of factorTable) s += x * f; return s; }],
  [/`c\[96\]\[x\]`.*read fewer/, generated(sumOf(97, (i) => `c[${i}][x]`), { c: columns }), (x) => { let s = 0; for (let i = 0; i < 97; i++) s += joined[i * length + x]; return s; }],
  [/`\(x\) => huge\[x \* 7\]`.*share\(\)/, (x) => huge[x * 7], (x) => hugeShared[x * 7]],
  [/cannot be identified.*call it by name/, (x) => [x, 1].map.call([x], triple)[0], (x) => [x].map(triple)[0]],
  [/`r.name.startsWith\('a', r.n - 1\)`.*each by itself/, query(inRow.filter((r) => r.name.startsWith('a', r.n - 1)), 'count'), query(inRow.filter((r) => (r.n === 1 ? r.name[0] : r.name[1]) === 'a'), 'count')],
  [/`x.hasOwnProperty\('n'\)`.*by name/, query(inRow.filter(generated("x.hasOwnProperty('n')")), 'count'), query(inRow.filter((r) => r.n !== undefined), 'count')],
  [/one by one; cache\(\)/, query(RemoteStream.from(objects).mapToInt((r) => r.n)), query(cached.mapToInt((r) => r.n))],
  [/`\(x\) => \[x, x \+ 1\]`.*`\{ key, value \}`/, query(range.mapToObj((x) => [x, x + 1]).skip(1).mapToInt((p) => p[1]), 'sum'), query(range.mapToObj((x) => ({ key: x, value: x + 1 })).skip(1).mapToInt((p) => p.value), 'sum')],
  [/`\(x\) => \[x, -x\]`.*`Math.floor\(i \/ n\)` and `i % n`/, query(range.flatMap((x) => [x, -x])), query(Ints.range(2, 2 * length).map((i) => Math.floor(i / 2) * (i % 2 ? -1 : 1)))],
  [/`\(x\) => x`.*remove it/, query(range.peek((x) => x)), query(range)],
  [/`\(a, x\) => a \+ x`.*sum\(\)/, query(range, 'reduce', 0, (a, x) => a + x, (a, b) => a + b), query(range, 'sum')],
  [/left fold.*sum\(\)/, query(range.asDoubleStream(), 'reduce', 0, (a, x) => a + x), query(range.asDoubleStream(), 'sum')],
  [/takes objects.*map to them first/, query(range.boxed(), 'findFirst'), query(range.boxed().mapToInt((x) => x), 'findFirst')],
];

const noise = Float64Array.from({ length }, Math.random);
const now = Date.now();
const counter = new LocalAtomicInteger();
const [out, other] = [0, 1].map(() => sharedArray(Int32Array, length * length));
const longs = sharedArray(BigInt64Array, length);
const acting = (action, stream = range) => query(stream, 'forEach', action);
const outTail = out.subarray(length);
const medians = (count) =>
  query(range, 'aggregate', Object.fromEntries(fill(count, (i) => [`m${i}`, Aggregators.median((x) => x * i)])));
const keyed = (key) => query(range.groupBy({ key }), 'count');

// biome-ignore format: a row reads best on one line
const OTHER_ANSWER = [
  [/`Math.random\(\)`.*typed array of random numbers/, (x) => x * Math.random(), (x) => x * noise[x]],
  [/`Date.now\(\)`.*constant outside/, (x) => Date.now() - x, (x) => now - x],
  [/getHours\(\)`.*getUTCHours\(\)/, (x) => new Date(x).getHours(), (x) => new Date(x).getUTCHours()],
  [/`new Date\(x\) \+ 1`.*getTime\(\)/, (x) => new Date(x) + 1, (x) => new Date(x).getTime() + 1],
  [/`\(x\) => x > 9`.*return a number/, (x) => x > 9, (x) => (x > 9 ? 1 : 0)],
  [/`x \+ 1n`.*Number\(\)/, (x) => x + 1n, (x) => x + Number(1n)],
  [/`Math.abs\(BigInt\(x\)\)`.*Number\(\)/, (x) => Math.abs(BigInt(x)), (x) => Math.abs(Number(BigInt(x)))],
  [/`\+BigInt\(x\)`.*Number\(x\)/, (x) => +BigInt(x), (x) => Number(BigInt(x))],
  [/`BigInt\(x\) >>> 1n`.*BigInt.asUintN/, (x) => Number(BigInt(x) >>> 1n), (x) => Number(BigInt.asUintN(64, BigInt(x)) >> 1n)],
  [/`BigInt.asIntN\(8, x\)`.*BigInt\(\)/, (x) => Number(BigInt.asIntN(8, x)), (x) => Number(BigInt.asIntN(8, BigInt(x)))],
  [/`\(x\) => \[x\]`.*return a number or a string/, keyed((x) => [x]), keyed((x) => x)],
  [/`\(x\) => \(x > 9 \? x : BigInt\(x\)\)`.*only numbers/, keyed((x) => (x > 9 ? x : BigInt(x))), keyed((x) => x)],
  [/`\(\) => few`.*a new object/, query(range.mapToObj(() => few), 'count'), query(range.mapToObj((x) => ({ x })), 'count')],
  [/`\(x\) => \(x > 9 \? \{ x \} : \{\}\)`.*the same fields/, query(range.mapToObj((x) => (x > 9 ? { x } : {})).skip(1), 'count'), query(range.mapToObj((x) => ({ x: x > 9 ? x : undefined })).skip(1), 'count')],
  [/`\(\) => 'a'`.*return a number/, query(range, 'aggregate', { s: Aggregators.sum(() => 'a') }), query(range, 'aggregate', { s: Aggregators.sum(() => 1) })],
  [/`counter.addAndGet\(x\)`.*sum\(\)/, acting((x) => counter.addAndGet(x)), query(range, 'sum')],
  [/`Atomics.add\(out, x % 5, 1\)`.*groupBy\(\)/, acting((x) => { Atomics.add(out, x % 5, 1); }), keyed((x) => x % 5)],
  [/`out\[x\] = x`.*in forEach\(\)/, (x) => (out[x] = x), acting((x) => (out[x] = x))],
  [/`longs\[x\] = x`.*BigInt\(\)/, acting((x) => (longs[x] = x)), acting((x) => (longs[x] = BigInt(x)))],
  [/`\(x > 9 \? out : other\)\[x\] = 1`.*in each branch/, acting((x) => ((x > 9 ? out : other)[x] = 1)), acting((x) => { if (x > 9) out[x] = 1; else other[x] = 1; })],
  [/`out\[x \* length \+ j\] = j`.*one element for each store/, acting((x) => { for (let j = 0; j < length; j++) out[x * length + j] = j; }), acting((i) => (out[i] = i % length), Ints.range(length, length * length))],
  [/stores through two views.*one array/, acting((x) => { out[x] = x; outTail[x] = 1; }), acting((x) => { out[x] = x; out[x + length] = 1; })],
  [/`out`.*second array/, acting((x) => (out[x] = out[x - 1])), acting((x) => (other[x] = out[x - 1]))],
  [/too many keys and results.*fewer at once/, medians(70), medians(35)],
  [/`noise`.*sharedArray\(\)/, acting((x) => (noise[x] = x)), acting((x) => (out[x] = x))],
  [/use forEach if order/, query(range, 'forEachOrdered', (x) => (out[x] = x)), acting((x) => (out[x] = x))],
];

describe('a pipeline compiles once it takes the advice', () => {
  test.each(SAME_ANSWER)('%s, and gives the same answer', async (advice, ...pair) => {
    const [before, after] = pair.map(mapping);
    await expectAdvice(advice, before, after);
    expect(await run(after)).toEqual(await run(before));
  });

  test.each(OTHER_ANSWER)('%s', (advice, ...pair) => expectAdvice(advice, ...pair.map(mapping)));
});

describe('explain()', () => {
  const digits = (x) => String(x).length;

  test('names the fault that a stage follows, and finds the faults after it', async () => {
    const stream = range
      .map(digits)
      .filter((x) => x > 1)
      .mapToDouble((x) => +x.toFixed(1));
    const follows = 'follows `String(x)` in map, which does not compile; rewrite that first';
    expect(await reasonsOf(stream, 'sum')).toEqual([
      expect.stringContaining('uses `String(x)`'),
      follows,
      expect.stringContaining('uses `x.toFixed(1)`'),
      follows,
    ]);
  });

  test('names the loop that a stage shares its kernel with', async () => {
    const stream = range.map((x) => {
      let bits = 0;
      while (x >> bits) bits++;
      return bits;
    });
    expect((await reasonsOf(stream, 'sum'))[1]).toBe('shares a kernel with `while (x >> bits)` in map');
  });

  test('names the fault in a sequential() stream too', async () => {
    const stream = range.sequential().map((x) => x + 1);
    expect(await reasonsOf(stream.peek(digits))).toEqual([
      expect.stringMatching(/sequential\(\) stream, and runs beside `\(x\) => String\(x\).length` in peek/),
      expect.stringMatching(/sequential\(\) stream, and uses `\(x\) => String/),
    ]);
    expect((await reasonsOf(stream.map(digits)))[1]).toMatch(/sequential\(\) stream, and uses `String\(x\)`/);
  });

  test('is right that the rest compiles once a built-in with no form has a later stage', async () => {
    const together = range.map((x) => encodeURI(x * x).length);
    expect((await reasonsOf(together))[0]).toMatch(/`encodeURI\(x \* x\)`.*a later stage of its own/);
    const apart = range.map((x) => x * x).map((x) => encodeURI(x).length);
    expect((await apart.explain()).stages.map(({ tier }) => tier)).toEqual(['simd', 'js']);
  });
});
