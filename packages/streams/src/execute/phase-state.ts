import type { Phase } from '../plan/phases.ts';
import type { Accumulator } from '../terminals/terminal.ts';
import type { Chain } from './caller/chain.ts';
import type { Meter } from './caller/meter.ts';
import type { Run } from './caller/run.ts';
import type { Cursor } from './caller/walk.ts';

/** A phase at work. The plain loop and the fan-out share this state, so either can take over from the other. */
export interface PhaseRun {
  phase: Phase;
  readonly run: Run;
  readonly accumulator: Accumulator;
  chain: Chain;
  readonly cursor: Cursor;
  readonly meter: Meter;
}
