import type { Reg } from '../encode/machine.ts';
import { unsignedLeb } from '../encode/module.ts';
import type { Node } from '../graph.ts';
import type { Context } from './context.ts';

const CALL = 0x10;
const CALL_COST = 40;

/** Calls one of the engine's `Math` functions for each lane. A call is costly enough to skip where its lane is idle. */
export function callEngine(cx: Context, { name = '', args, when }: Node): Reg {
  const { machine, scalar, assembler, imports } = cx;
  let index = imports.findIndex((held) => held.name === name && held.arity === args.length);
  if (index < 0) index = imports.push({ name, arity: args.length }) - 1;
  const operands = args.map((arg) => machine.split(cx.realOf(arg)));
  const call = (lane: number): Reg => {
    const locals = operands.map((lanes) => lanes[lane].parts[0]);
    return { lane: 'f64', parts: [assembler.compute('f64', [CALL, ...unsignedLeb(index)], locals, CALL_COST)] };
  };
  const mask = cx.maskOf(when);
  if (typeof mask === 'boolean') return machine.join(operands[0].map((_, lane) => call(lane)));
  const results = machine.split(machine.storable(mask)).map((isBusy, lane) => {
    const result = scalar.variable(operands[0][lane]);
    assembler.when(isBusy.parts[0], () => scalar.assign(result, call(lane)));
    return result;
  });
  return machine.join(results);
}
