// Decodes one partition of a file from a description that another machine has made.
import { createHash } from 'node:crypto';
import type { PartitionDecoder } from '@fanfold/streams/internal';
import { type Held, openTasks, type Program, type Scheduler, type TaskProgram } from '@fanfold/workers/internal';
import { DataFile, type OpenFile } from '../scan/data-file.ts';
import { batchFrom, type Decoded, type Outcome, type ScanSetup } from '../scan/decoder.ts';
import { damaged, fileError } from '../scan/faults.ts';
import type { RangeTask } from '../text/program.ts';
import type { Wrapping } from '../text/text-bytes.ts';
import { unwrapped } from './unwrapping.ts';

interface Task {
  readonly file: Pick<DataFile, 'path' | 'label' | 'version'>;
  /** The name of the format's program. */
  readonly format: string;
  readonly build: string;
  readonly setup: Omit<ScanSetup, 'descriptor' | 'isOnWorker'>;
  readonly partition: unknown;
  readonly unwrapping: { readonly pass: string; readonly wrapping: Wrapping } | undefined;
}

const PROGRAMS: Record<string, () => Promise<[{ default: unknown }, { default: string }]>> = {
  text: () => Promise.all([import('../text/program.ts'), import('../text/program.ts?embedded')]),
  Parquet: () => Promise.all([import('../parquet/program.ts'), import('../parquet/program.ts?embedded')]),
  Arrow: () => Promise.all([import('../arrow/program.ts'), import('../arrow/program.ts?embedded')]),
  binary: () => Promise.all([import('../binary/program.ts'), import('../binary/program.ts?embedded')]),
};

const SHARE_IT = 'With onNodes, every node must see the same files at the same paths as the client.';

const builds = new Map<string, string>();

/** A task is in the internal form of one build of its program. */
export function buildOf({ source }: Program): string {
  if (!builds.has(source)) builds.set(source, createHash('sha256').update(source).digest('hex').slice(0, 16));
  return builds.get(source) as string;
}

async function programFor({ format, build }: Task): Promise<TaskProgram<ScanSetup, unknown, Outcome<Decoded>>> {
  const [entry, source] = await PROGRAMS[format]();
  const program = { name: format, source: source.default, entry: entry.default as never };
  if (buildOf(program) === build) return program;
  throw new Error('It has another release of fanfold. Install the same one on both sides.');
}

function openSame({ path, label, version }: Task['file']): [DataFile, OpenFile] {
  try {
    const file = new DataFile(path, label);
    if (file.version === version) return [file, file.open()];
    const versions = `It has ${file.version}, but the table was opened with ${version}`;
    throw fileError(path, `this is another version of the file. ${versions}. ${SHARE_IT} Open the table again.`);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw fileError(
      path,
      `${code === 'ENOENT' ? 'there is no such file' : 'it cannot be read'} (${code}). ${SHARE_IT}`,
    );
  }
}

async function partitionOf({ partition, unwrapping }: Task, file: DataFile): Promise<unknown> {
  if (!unwrapping) return partition;
  const { range } = partition as RangeTask;
  const found = await unwrapped(file, unwrapping.wrapping, unwrapping.pass, range);
  // The data may end before the text does, at a footer.
  return { ...(partition as RangeTask), range: { ...found, isLast: found.isLast || range.isLast } };
}

async function decode(
  task: Task,
  scheduler: Scheduler | undefined,
  holds: boolean,
): Promise<[Outcome<Decoded>, Held?]> {
  const program = await programFor(task);
  const [file, handle] = openSame(task.file);
  const setup = { ...task.setup, descriptor: handle.fd, isOnWorker: scheduler !== undefined };
  try {
    const partition = await partitionOf(task, file);
    const runner = openTasks(program, setup, { scheduler });
    const call = holds ? runner.callAndHold(partition) : Promise.all([runner.call(partition)]);
    return await call.finally(() => runner.close());
  } finally {
    handle.close();
  }
}

export const fileDecoder: PartitionDecoder = {
  async hold(task, scheduler) {
    const [outcome, held] = await decode(task as Task, scheduler, true);
    if (!held) throw new Error('It could start no worker to scan the file.');
    // A range's text stays here too.
    return { report: { ...outcome, buffer: undefined }, extent: 'damage' in outcome ? undefined : outcome.held, held };
  },

  async read(described, scheduler) {
    const task = described as Task;
    const [outcome] = await decode(task, scheduler, false);
    if ('damage' in outcome) throw damaged(task.file.label, task.format, outcome.damage);
    return batchFrom(outcome, task.setup.fields);
  },
};
