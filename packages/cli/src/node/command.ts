import { ComputeNode } from '@fanfold/cluster/internal';
import { parseArguments, UsageError } from '../arguments.ts';

export const usage = `Usage: fanfold node --redis URL [options]

Runs a compute node until SIGTERM or SIGINT, and then drains. It runs the code that it is sent, so it needs the
cluster's secret in FANFOLD_SECRET.

Options:
  --redis URL       redis://... or rediss://...; FANFOLD_REDIS_URL keeps a password off the command line
  --workers N       worker threads (default: FANFOLD_WORKERS, or one for each core)
  --cache-mb N      MiB of partitions to keep (default: 1024)
  --max-heap-mb N   each worker's heap limit
  --prefix TEXT     what every key starts with (default: fanfold)`;

const OPTIONS = {
  redis: { type: 'string' },
  workers: { type: 'string' },
  'cache-mb': { type: 'string' },
  'max-heap-mb': { type: 'string' },
  prefix: { type: 'string' },
} as const;

const log = (message: string): void => console.log(`${new Date().toISOString()} ${message}`);

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseArguments({ args, options: OPTIONS, allowPositionals: true });
  // The parser's own complaint would quote the argument, and with it any password.
  if (positionals.length > 0) throw new UsageError('Give the URL as --redis URL');
  const [workers, cacheMb, maxHeapMb] = (['workers', 'cache-mb', 'max-heap-mb'] as const).map((name) => {
    const text = values[name];
    if (text !== undefined && !/^\d+$/.test(text)) throw new UsageError(`--${name} takes a whole number`);
    return text === undefined ? undefined : Number(text);
  });

  const stopping = new Promise<void>((resolve) => {
    const stop = (): void => {
      // A second signal ends the process at once.
      process.off('SIGTERM', stop).off('SIGINT', stop);
      resolve();
    };
    process.on('SIGTERM', stop).on('SIGINT', stop);
  });
  const options = { url: values.redis, prefix: values.prefix, workers, cacheMb, maxHeapMb };
  const node = await ComputeNode.start(options, log).catch((error) => {
    throw error instanceof TypeError || error instanceof RangeError ? new UsageError(error.message) : error;
  });
  await stopping;
  await node.drain();
  // BullMQ waits for ever to close a connection that Redis no longer answers.
  process.exit();
}
