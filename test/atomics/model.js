// What each type means, written apart from the library: pure functions from a state and arguments to [state, result].

/** Functions cannot be sent to a thread, so an operation names its function: `{ fn: 'step' }`. */
export const FUNCTIONS = {
  Integer: { step: (v) => (v * 3 + 1) | 0, merge: (v, x) => (v - 2 * x) | 0 },
  Long: { step: (v) => BigInt.asIntN(64, v * 3n + 1n), merge: (v, x) => BigInt.asIntN(64, v - 2n * x) },
  Reference: { step: (v) => `${v}+`.slice(-3), merge: (v, x) => `${v}${x}`.slice(-3) },
};

const value = {
  get: (v) => [v, v],
  set: (_, next) => [next, undefined],
  getAndSet: (v, next) => [next, v],
  compareAndSet: (v, expected, next) => (Object.is(v, expected) ? [next, true] : [v, false]),
  compareAndExchange: (v, expected, next) => [Object.is(v, expected) ? next : v, v],
};

const updatable = {
  ...value,
  getAndUpdate: (v, fn) => [fn(v), v],
  updateAndGet: (v, fn) => [fn(v), fn(v)],
  getAndAccumulate: (v, x, fn) => [fn(v, x), v],
  accumulateAndGet: (v, x, fn) => [fn(v, x), fn(v, x)],
};

const number = (add, one) => ({
  ...updatable,
  getAndIncrement: (v) => [add(v, one), v],
  getAndDecrement: (v) => [add(v, -one), v],
  getAndAdd: (v, delta) => [add(v, delta), v],
  incrementAndGet: (v) => [add(v, one), add(v, one)],
  decrementAndGet: (v) => [add(v, -one), add(v, -one)],
  addAndGet: (v, delta) => [add(v, delta), add(v, delta)],
});

const tagged = (tagName, readTag, attempt) => ({
  get: (pair) => [pair, pair[0]],
  getReference: (pair) => [pair, pair[0]],
  [readTag]: (pair) => [pair, pair[1]],
  snapshot: (pair) => [pair, { reference: pair[0], [tagName]: pair[1] }],
  set: (_, reference, tag) => [[reference, tag], undefined],
  compareAndSet: (pair, expected, reference, expectedTag, tag) =>
    Object.is(pair[0], expected) && pair[1] === expectedTag ? [[reference, tag], true] : [pair, false],
  [attempt]: (pair, expected, tag) => (Object.is(pair[0], expected) ? [[pair[0], tag], true] : [pair, false]),
});

const REFERENCES = [null, 'a', 'b'];

/** `values` and `tags` are few, so that comparisons often succeed. The first of each is the default. */
export const MODELS = {
  Integer: { methods: number((a, b) => (a + b) | 0, 1), values: [0, 1, -1, 2 ** 31 - 1, -(2 ** 31)] },
  Long: {
    methods: number((a, b) => BigInt.asIntN(64, a + b), 1n),
    values: [0n, 1n, -1n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)],
  },
  Boolean: { methods: value, values: [false, true] },
  Reference: { methods: updatable, values: REFERENCES },
  MarkableReference: { methods: tagged('mark', 'isMarked', 'attemptMark'), values: REFERENCES, tags: [false, true] },
  StampedReference: { methods: tagged('stamp', 'getStamp', 'attemptStamp'), values: REFERENCES, tags: [0, 1, -7] },
};

/** The arguments that make an atomic of this type with its default value. */
export function defaultArguments(type) {
  const { values, tags } = MODELS[type];
  return tags ? [values[0], tags[0]] : [values[0]];
}

/** The state of an atomic made with `args`. */
export const stateOf = (args) => (args.length === 2 ? args : args[0]);

/** A random `{ method, args }`. `pick` chooses one member of an array. */
export function randomOperation(type, pick) {
  const { methods, values, tags } = MODELS[type];
  const method = pick(Object.keys(methods));
  const count = Math.max(0, methods[method].length - 1);
  if (method.includes('pdate')) return { method, args: [{ fn: 'step' }] };
  if (method.includes('ccumulate')) return { method, args: [pick(values), { fn: 'merge' }] };
  return { method, args: Array.from({ length: count }, (_, i) => pick(tags && i >= count / 2 ? tags : values)) };
}

export const withFunctions = (type, args) => args.map((arg) => (arg?.fn ? FUNCTIONS[type][arg.fn] : arg));

/** The next state and the result. */
export const apply = (type, state, { method, args }) =>
  MODELS[type].methods[method](state, ...withFunctions(type, args));

/** A repeatable `pick` for {@link randomOperation}. */
export function seededPick(seed) {
  let state = seed;
  return (choices) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return choices[Math.floor((state / 2 ** 32) * choices.length)];
  };
}
