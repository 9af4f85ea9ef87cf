import { arithmeticText, withClosureCache } from '@fanfold/lambdas/internal';
import { type AnyFunction, BoundedCache } from '@fanfold/lambdas/startup';
import type { Kernel } from './code.ts';
import { hasSimd } from './encode/module.ts';
import type { Compilation, KernelRequest, Setback } from './kernel.ts';
import { call } from './read/calls.ts';
import { ControlFlow } from './read/control-flow.ts';
import { type OutputNodes, readOutput } from './read/output.ts';
import { readSource, readStage } from './read/pipeline.ts';
import { MOVE_IT, Unsupported } from './read/unsupported.ts';
import { withoutUnusedInputs } from './read/unused-inputs.ts';
import { canPlace } from './run/placement.ts';

const UNPLACEABLE =
  'looks values up in more data than can be copied for a kernel; keep all that it looks up in one array from share()';

const TWO_LOOPS = `has a loop over a string, beside a loop over numbers; ${MOVE_IT}`;

const TOO_DEEP = 'is nested too deeply to compile; name its parts with `const`';

function kernelOf({ graph: builder, inputs, entries }: ControlFlow, { layout, ...output }: OutputNodes): Kernel {
  const { origins, tables } = inputs;
  const whole = {
    nodes: builder.nodes,
    effects: builder.effects,
    inputs: inputs.inputs,
    kept: builder.when,
    ...output,
  };
  const graph = origins.some(({ column }) => column !== undefined) ? withoutUnusedInputs(whole, origins) : whole;
  const id = builder.fingerprint + JSON.stringify({ ...graph, nodes: undefined });
  const code = { id, graph, parameters: builder.parameters, origins, expressions: entries.expressions, output: layout };
  return { code, tables, functions: entries.functions };
}

/** The lambda of a stage. For the output it is the action, or else the lambda that has made the elements. */
function lambdaAt({ stages, output }: KernelRequest, at: number): AnyFunction | undefined {
  if (at === stages.length && output.action) return output.action;
  const givesElements = output.columns?.includes(0);
  const stage = stages[at] ?? (givesElements ? stages.findLast((one) => one.type === 'map' && one.fn) : undefined);
  return stage && 'fn' in stage ? stage.fn : undefined;
}

function compile(request: KernelRequest): Compilation<Kernel> {
  const flow = new ControlFlow(call);
  let stage = 0;
  let isOpen = false;
  let setback: Setback | undefined;
  const review = (): void => {
    if (!canPlace(flow.inputs.inputs, flow.inputs.origins, flow.inputs.tables)) throw new Unsupported(UNPLACEABLE);
    // Beside a loop, every entry in a block is worked out, and one that no row reaches must not hang.
    if (flow.entries.hasLoop && flow.firstLoop !== undefined) throw new Unsupported(TWO_LOOPS);
    if (setback || flow.firstLoop === undefined) return;
    const loop = new Unsupported(
      'is a loop, and runs in SIMD only while neighbouring elements keep in step; a formula or a lookup table always does',
    );
    setback = loop.blame(flow.firstLoop.trim()).setbackAt(stage);
  };
  try {
    let element = readSource(flow, request);
    isOpen = true;
    for (; stage < request.stages.length; stage++) {
      element = readStage(flow, element, request.stages[stage]);
      review();
    }
    const output = readOutput(flow, element, request.output);
    review();
    const kernel = kernelOf(flow, output);
    return setback ? { tier: 'wasm', kernel, setback } : { tier: 'simd', kernel };
  } catch (error) {
    const fault = error instanceof RangeError ? new Unsupported(TOO_DEEP) : error;
    if (!(fault instanceof Unsupported)) throw error;
    return { tier: 'js', setback: fault.blameLambda(isOpen ? lambdaAt(request, stage) : undefined).setbackAt(stage) };
  }
}

const compilations = new BoundedCache<Compilation<Kernel>>(256);

/** A cache key for the request. Undefined if it holds a number, an array or a closure, which no text can stand for. */
function keyOf(request: KernelRequest): string | undefined {
  let isClosed = true;
  const key = JSON.stringify(request, (name, value) => {
    if (name === 'seed' || ArrayBuffer.isView(value)) isClosed = false;
    const text = typeof value === 'function' ? arithmeticText(value) : value;
    if (text === undefined && value !== undefined) isClosed = false;
    return isClosed ? text : undefined;
  });
  return isClosed ? key : undefined;
}

/** Compiles a pipeline with its captured values as they stand now, or says what keeps it in JavaScript. */
export function compileKernel(request: KernelRequest): Compilation<Kernel> {
  if (hasSimd()) {
    const key = keyOf(request);
    return key ? compilations.get(key, () => compile(request)) : withClosureCache(() => compile(request));
  }
  return {
    tier: 'js',
    setback: { stage: request.stages.length, reason: 'needs WebAssembly SIMD, which is not available' },
  };
}
