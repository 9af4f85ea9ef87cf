// The folds behind the collectors that fill containers or call the user's reducers.

import type { AnyFunction } from '@fanfold/lambdas/startup';
import { describeValue } from '@fanfold/workers/internal';
import { append } from '../../containers/room.ts';
import { beingThenable } from '../../core/fragment.ts';
import { foldStep, settled } from '../../core/results.ts';
import type { StateSpec } from '../description.ts';
import { defineFold } from './folds.ts';
import type { StateDefinition } from './state.ts';

const NOTHING = Symbol('nothing');
const localOf = ({ local }: StateSpec): AnyFunction | undefined => local?.[0] as AnyFunction | undefined;

/** The operator runs on the calling thread in any case, so only its effects matter. */
const orderedUses: StateDefinition['uses'] = (spec) => {
  const fn = localOf(spec);
  return fn ? [{ fn, roles: ['element', 'element'], isOrderedFold: true }] : [];
};

export const LIST = defineFold(
  'list',
  ({ op }) => ({ create: () => [], add: (list, element) => append(op, list, element) }),
  { keepsAll: true },
);

/** The user's container is made and filled on the calling thread, so it may be of any class. */
export const COLLECTION = defineFold('collection', (spec) => ({
  create() {
    const container = localOf(spec)?.();
    if (typeof (container?.add ?? container?.push) === 'function') return container;
    throw new TypeError(
      `${spec.op}'s supplier gave ${describeValue(container)}. Return something with add() or push().`,
    );
  },
  add(container, element) {
    if (container.add) container.add(element);
    else container.push(element);
    return container;
  },
}));

/** The settings say whether the combiner's result takes the place of its first argument. */
export const CUSTOM = defineFold(
  'custom',
  (spec) => {
    const { op, lambdas: [supplier, accumulator] = [], settings: combinerReturns } = spec;
    return {
      create: () => settled(supplier(), op),
      add(container, element) {
        settled(accumulator(container, element), op);
        return container;
      },
      inline: {
        code: `const $result = $accumulator($held, $first); if (${beingThenable('$result')}) $object($result, $op);`,
        constants: { accumulator, op },
      },
      combine(container, later) {
        const combined = settled(localOf(spec)?.(container, later), op);
        return combinerReturns && typeof combined === 'object' && combined !== null ? combined : container;
      },
    };
  },
  {
    uses: ({ lambdas: [supplier, accumulator] = [] }, role) => [
      { fn: supplier, roles: [], isSupplier: true },
      { fn: accumulator, roles: ['owned', role] },
    ],
  },
);

/** The settings are the delimiter, the prefix and the suffix. */
export const JOINING = defineFold('joining', ({ settings }) => {
  const [delimiter, prefix, suffix] = settings as string[];
  const join = (text: string | undefined, more: string): string =>
    text === undefined ? more : text + delimiter + more;
  return {
    create: () => undefined,
    add: (text, element) => join(text, String(element)),
    combine: (text, later) => (later === undefined ? text : join(text, later)),
    finish: (text) => prefix + (text ?? '') + suffix,
  };
});

/** Its local values are the operator, and then the identity if there is one. */
export const REDUCING = defineFold(
  'reducing',
  (spec) => ({
    create: () => (spec.local && spec.local.length > 1 ? spec.local[1] : NOTHING),
    add: (held, value) =>
      held === NOTHING ? value : settled(foldStep(spec.op, localOf(spec) as AnyFunction, held, value), spec.op),
    finish: (held) => (held === NOTHING ? undefined : held),
  }),
  { uses: orderedUses },
);

/** The value of one key of `toMap`. Without a function to merge values, its second input is the key, for the error. */
export const MAP_VALUE = defineFold(
  'mapValue',
  (spec) => ({
    create: () => NOTHING,
    add(held, value, key) {
      const merge = localOf(spec);
      if (held === NOTHING) return value;
      if (merge) return settled(merge(held, value), spec.op);
      throw new Error(`toMap met the key ${describeValue(key)} twice. Pass a merge function, or use groupingBy.`);
    },
  }),
  { uses: orderedUses },
);
