// The peers that run in processes of their own, and time themselves.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LENGTH, WORK } from '../data.mjs';

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

function outputOf(command, ...args) {
  const { status, stdout } = spawnSync(command, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  return status === 0 ? stdout : undefined;
}

function measured(output) {
  if (!output) return undefined;
  const lines = output
    .trim()
    .split('\n')
    .map((line) => line.split(' '));
  return { results: Object.fromEntries(lines.map(([key, ms, answer]) => [key, { ms: Number(ms), answer }])) };
}

/** Each piece of work gets a fresh JVM, so that no other stream pollutes its call sites. */
export function java() {
  return measured(
    Object.keys(WORK)
      .map((key) => outputOf('java', beside('Streams.java'), String(LENGTH), key) ?? '')
      .join(''),
  );
}

export function c() {
  const folder = mkdtempSync(join(tmpdir(), 'fanfold-'));
  const program = join(folder, 'limit');
  const built = outputOf('cc', '-O3', '-march=native', '-fopenmp', '-o', program, beside('limit.c'));
  const output = built === undefined ? undefined : outputOf(program, String(LENGTH));
  rmSync(folder, { recursive: true });
  return measured(output);
}
