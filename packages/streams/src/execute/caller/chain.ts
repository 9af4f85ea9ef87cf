import { type Batch, isRange, plainValues, shapeOf, sliceBatch } from '../../core/batch.ts';
import { type ChainEnd, calling, type Fiber, type Flow, GO, type Sink } from '../../core/fiber.ts';
import { admitting, type Fragment } from '../../core/fragment.ts';
import { type KindName, kinds, trusts } from '../../core/kind.ts';
import type { Stage } from '../../core/pipeline.ts';
import { END, type Producer } from '../../core/reader.ts';
import { type ElementReader, elementReader } from '../../core/rows.ts';
import { operatorOf } from '../../operators/index.ts';
import type { Expansion, Gate } from '../../operators/operator.ts';
import { LEAST_FUSED } from '../sizing.ts';
import { fusedLoop, type Loop, type LoopState } from './fused-loop.ts';
import { innerRunner } from './inner.ts';
import type { Walkable } from './walk.ts';

/** V8 will not optimise a function that is much longer. */
const MOST_FUSED_STAGES = 64;
/** A fused loop's totals stay exact for twice this many elements. */
const MOST_AT_ONCE = 2 ** 20;

const runInner = innerRunner((kind, stages, end, fiber) => new Chain(kind, stages, end, fiber));

/** Stages linked into one sink, with the loop that feeds it from a source. This is the JavaScript tier. */
export class Chain implements LoopState, Walkable {
  /** Where the last `run` stopped. */
  position = 0;
  read: ElementReader | undefined;
  readonly fiber: Fiber;
  private readonly kind: KindName;
  private readonly stages: readonly Stage[];
  private readonly end: ChainEnd;
  /** The state of each stateful stage, by the stage's index. */
  readonly gates: readonly (Gate | undefined)[];
  /** What takes the elements that enter each stage, and last the end. */
  private readonly sinks: Sink[];
  private expansions: Expansion[] | undefined;
  private input: Batch | Producer | undefined;
  private shape = '';
  private isTrusted = false;
  private loop: Loop | undefined;
  /** Elements met since a fused loop was last asked for. */
  private unfused = 0;

  constructor(
    kind: KindName,
    stages: readonly Stage[],
    end: ChainEnd,
    fiber: Fiber,
    gates: readonly (Gate | undefined)[] = stages.map((stage) => operatorOf(stage).gate?.(stage)),
  ) {
    this.kind = kind;
    this.stages = stages;
    this.end = end;
    this.fiber = fiber;
    this.gates = gates;
    this.sinks = new Array(stages.length + 1);
    let sink = end.accept;
    this.sinks[stages.length] = sink;
    for (let index = stages.length - 1; index >= 0; index--) {
      const stage = stages[index];
      sink = gates[index]?.sink(sink) ?? operatorOf(stage).sink?.(stage, sink) ?? this.expand(index).accept;
      this.sinks[index] = sink;
    }
  }

  /** Takes one element that needs no check. */
  get accept(): Sink {
    return this.sinks[0];
  }

  /** Whether it has no stages before its end. */
  get isBare(): boolean {
    return this.stages.length === 0;
  }

  /** The stages from `index` on, in their present state. `stages` may give them in another form. */
  tail(index: number, stages = this.stages): Chain {
    const kind = stages[index - 1]?.to ?? this.kind;
    return new Chain(kind, stages.slice(index), this.end, this.fiber, this.gates.slice(index));
  }

  /** Sends the elements from `start` up to `end`, or the first of them, until one gives a flow other than GO. */
  run(batch: Batch, start: number, end: number): Flow {
    if (this.end.acceptRows && this.isBare && !isRange(batch) && !Array.isArray(plainValues(batch))) {
      this.position = end;
      return this.end.acceptRows(sliceBatch(batch, start, end));
    }
    if (end >= 2 ** 31) {
      const flow = this.run(
        sliceBatch(batch, start, Math.min(end, start + MOST_AT_ONCE)),
        0,
        Math.min(end - start, MOST_AT_ONCE),
      );
      this.position += start;
      return flow;
    }
    if (batch !== this.input) this.meet(batch);
    else if (!this.loop) this.tryFusing(end - start);
    if (this.loop) return this.loop(batch, start, Math.min(end, start + MOST_AT_ONCE), this);
    const [sink] = this.sinks;
    const { admit } = kinds[this.kind];
    const values = plainValues(batch);
    for (let index = start; index < end; index++) {
      const value = values ? values[index] : (this.read as ElementReader)(index);
      const flow = sink(this.isTrusted ? value : admit(value, 'from'));
      if (flow !== GO) {
        this.position = index + 1;
        return flow;
      }
    }
    this.position = end;
    return GO;
  }

  /** Does the same for up to `count` elements that are yet to be made. */
  runMade(producer: Producer, count: number): Flow {
    if (producer !== this.input) [this.input, this.shape, this.loop] = [producer, 'made', undefined];
    if (!this.loop) this.tryFusing(count);
    if (this.loop) return this.loop(undefined, 0, Math.min(count, MOST_AT_ONCE), this);
    const [sink] = this.sinks;
    let flow = GO;
    for (this.position = 0; this.position < count && flow === GO; this.position++) {
      const value = producer.next();
      if (value === END) break;
      flow = sink(this.kind === 'object' ? value : kinds[this.kind].admit(value, 'from'));
    }
    return flow;
  }

  /** The fragments of the stages from `start` on, and of the end. */
  fragments(start = 0): Fragment[] {
    const { stages, gates, expansions, sinks } = this;
    const end = Math.min(stages.length, start + MOST_FUSED_STAGES);
    const fragments: Fragment[] = [];
    for (let index = start; index < end; index++) {
      const stage = stages[index];
      const code = operatorOf(stage).statement?.(stage, '$fn');
      const own = (gates[index] ?? expansions?.[index]) as Gate | Expansion;
      fragments.push(code ? { code, constants: { fn: stage.fn } } : own.fragment());
    }
    return fragments.concat(end < stages.length ? [calling(sinks[end], stages[end].op)] : this.end.fragments());
  }

  private expand(index: number): Expansion {
    const stage = this.stages[index];
    const down = { accept: this.sinks[index + 1], fragments: () => this.fragments(index + 1) };
    this.expansions ??= [];
    this.expansions[index] = operatorOf(stage).expands?.(stage, down, this.fiber, runInner) as Expansion;
    return this.expansions[index];
  }

  private meet(batch: Batch): void {
    this.input = batch;
    this.read = plainValues(batch) ? undefined : elementReader(batch);
    const shape = this.read && !isRange(batch) ? 'columns' : shapeOf(batch);
    if (shape !== this.shape) {
      this.shape = shape;
      this.isTrusted = trusts(this.kind, batch);
      this.loop = undefined;
    }
    if (!this.loop) this.tryFusing(batch.length);
  }

  private tryFusing(elements: number): void {
    // A few elements may stand for any number of inner ones, and only a generated loop has the nests.
    this.unfused += this.stages.some(({ nest }) => nest) ? LEAST_FUSED.toGenerate : elements;
    if (this.unfused < LEAST_FUSED.toLookUp) return;
    this.loop = fusedLoop([this.sourceFragment(), ...this.fragments()], this.unfused);
    this.unfused = 0;
  }

  private sourceFragment(): Fragment {
    const { shape, kind } = this;
    if (shape === 'made') return (this.input as Producer).fragment();
    if (shape === 'range') {
      const [first, element] =
        kind === 'int'
          ? ['$batch.first | 0', '($first + $i) | 0']
          : ['$batch.first', kind === 'long' ? '$first + BigInt($i)' : '$first + $i'];
      return { code: `let $x = ${element}; $rest;`, locals: { first } };
    }
    const rest = `${this.isTrusted ? '' : admitting(kind, 'from')} $rest;`;
    if (shape === 'columns') return { code: `let $x = $read($i); ${rest}`, locals: { read: '$chain.read' } };
    return { code: `let $x = $values[$i]; ${rest}`, locals: { values: '$batch.columns[0].values' }, key: shape };
  }
}
