import { BoundedCache, isNative } from '@fanfold/lambdas/startup';
import type { KernelCode } from '../code.ts';
import { type Bytes, encodeModule, type MathImport } from '../encode/module.ts';
import { type Graph, sumsReals } from '../graph.ts';
import type { Uniform } from '../lower/context.ts';
import { drainFunction } from '../lower/grid-sum.ts';
import { type Lowered, lower } from '../lower/step.ts';
import type { Assumptions } from '../ranges/analysis.ts';
import { describe } from '../ranges/range.ts';

type Entry = (address: number, length: number) => number;

export interface Exports {
  readonly step: Entry;
  /** Present where doubles are summed. */
  readonly drain: Entry;
}

/** The engine calls its own functions directly. A patched `Math.pow` must not change what `**` gives. */
function mathFor(imports: readonly MathImport[]): WebAssembly.ModuleImports {
  const functions = Object.fromEntries(imports.map(({ name }) => [name, Reflect.get(Math, name)]));
  const isPatched = functions.pow && !(functions.pow.name === 'pow' && isNative(functions.pow));
  return isPatched ? { ...functions, pow: (base: number, exponent: number) => base ** exponent } : functions;
}

/** A graph's WebAssembly under one set of assumptions. */
export class Variant {
  readonly uniforms: readonly Uniform[];
  readonly cost: number;
  readonly arrays: readonly string[];
  readonly canRunBlocks: boolean;
  readonly #functions: Record<string, Bytes>;
  readonly #imports: readonly MathImport[];
  /** For a private memory and for a shared one, which differ in how they are imported. */
  readonly #modules: WebAssembly.Module[] = [];
  readonly #instances = new WeakMap<WebAssembly.Memory, Exports>();

  constructor(graph: Graph, isScalar: boolean, { step, uniforms, imports, cost, arrays, canRunBlocks }: Lowered) {
    this.uniforms = uniforms;
    this.#imports = imports;
    this.cost = cost;
    this.arrays = arrays;
    this.canRunBlocks = canRunBlocks;
    this.#functions = sumsReals(graph) ? { step, drain: drainFunction(isScalar) } : { step };
  }

  exportsFor(memory: WebAssembly.Memory, isShared: boolean): Exports {
    let exports = this.#instances.get(memory);
    if (!exports) {
      this.#modules[+isShared] ??= new WebAssembly.Module(encodeModule(this.#functions, isShared, this.#imports));
      exports = new WebAssembly.Instance(this.#modules[+isShared], { kernel: { memory }, Math: mathFor(this.#imports) })
        .exports as unknown as Exports;
      this.#instances.set(memory, exports);
    }
    return exports;
  }
}

const MOST_GRAPHS = 128;
const MOST_VARIANTS = 32;
const graphs = new BoundedCache<BoundedCache<Variant | undefined>>(MOST_GRAPHS);

function build(graph: Graph, assumed: Assumptions): Variant | undefined {
  try {
    const lowered = lower(graph, assumed);
    return lowered && new Variant(graph, assumed.isScalar, lowered);
  } catch (error) {
    // An expression can be too deep for this thread's stack.
    if (error instanceof RangeError && /stack/i.test(error.message)) return undefined;
    throw error;
  }
}

/** The cheapest variant that is right under `assumed`. It checks no input unless knowing their ranges pays for that. */
export function variantOf({ id, graph }: KernelCode, assumed: Assumptions): Variant | undefined {
  const variants = graphs.get(id, () => new BoundedCache(MOST_VARIANTS));
  const { parameters, positions, level, isScalar } = assumed;
  const common = `${level} ${isScalar} ${positions.lo} ${positions.hi} ${parameters.map(describe)}`;
  const cached = (inputs: Assumptions['inputs']): Variant | undefined =>
    variants.get(`${common} ${inputs.map((bounds) => bounds && `${bounds.lo} ${bounds.hi}`)}`, () =>
      build(graph, { ...assumed, inputs }),
    );
  const [guarded, unguarded] = [cached(assumed.inputs), cached(assumed.inputs.map(() => undefined))];
  return !guarded || (unguarded && unguarded.cost <= guarded.cost) ? unguarded : guarded;
}
