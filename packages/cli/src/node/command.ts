import { readFileSync } from 'node:fs';
import { ComputeNode } from '@fanfold/cluster/internal';
import { fileDecoder } from '@fanfold/io/internal';
import { parseArguments, UsageError } from '../arguments.ts';

export const usage = `Usage: fanfold node --redis URL [options]

Runs a compute node until SIGTERM or SIGINT, and then drains. It runs the code that it is sent, so it needs the
cluster's secret in FANFOLD_SECRET.

Options:
  --redis URL           redis://... or rediss://...; FANFOLD_REDIS_URL keeps a password off the command line
  --workers N           worker threads (default: FANFOLD_WORKERS, or one for each core)
  --cache-mb N          MiB of partitions to keep (default: 1024)
  --max-heap-mb N       each worker's heap limit
  --prefix TEXT         what every key starts with (default: fanfold)
  --tls-ca FILE         the certificate authority to trust
  --tls-cert FILE       a client certificate
  --tls-key FILE        its key; FANFOLD_TLS_PASSPHRASE unlocks it
  --sentinel HOST:PORT  a Sentinel, once for each; the URL then gives only the credentials and the database
  --sentinel-name NAME  what the Sentinels call the primary
  --sentinel-user NAME  the user on the Sentinels; the password is in FANFOLD_SENTINEL_PASSWORD
  --sentinel-tls        use TLS with the Sentinels too`;

const OPTIONS = {
  redis: { type: 'string' },
  workers: { type: 'string' },
  'cache-mb': { type: 'string' },
  'max-heap-mb': { type: 'string' },
  prefix: { type: 'string' },
  'tls-ca': { type: 'string' },
  'tls-cert': { type: 'string' },
  'tls-key': { type: 'string' },
  sentinel: { type: 'string', multiple: true },
  'sentinel-name': { type: 'string' },
  'sentinel-user': { type: 'string' },
  'sentinel-tls': { type: 'boolean' },
} as const;

const log = (message: string): void => console.log(`${new Date().toISOString()} ${message}`);

type Values = ReturnType<typeof parseArguments<{ options: typeof OPTIONS }>>['values'];

function tlsOf(values: Values) {
  const [ca, cert, key] = (['tls-ca', 'tls-cert', 'tls-key'] as const).map((name) => {
    const path = values[name];
    try {
      return path === undefined ? undefined : readFileSync(path);
    } catch (error) {
      throw new UsageError(
        `--${name} takes a PEM file, and this one cannot be read (${(error as NodeJS.ErrnoException).code})`,
      );
    }
  });
  if (!cert !== !key) throw new UsageError('A client certificate needs both --tls-cert and --tls-key');
  return ca || cert ? { ca, cert, key, passphrase: process.env.FANFOLD_TLS_PASSPHRASE } : undefined;
}

function addressOf(text: string): { host: string; port: number | undefined } {
  const [, bracketed, host = bracketed, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(text) ?? [];
  if (!host) throw new UsageError('--sentinel takes HOST:PORT');
  return { host, port: port === undefined ? undefined : Number(port) };
}

function serverOf(values: Values) {
  const [url, tls] = [values.redis, tlsOf(values)];
  const { sentinel, 'sentinel-name': name, 'sentinel-user': sentinelUsername, 'sentinel-tls': isSecure } = values;
  if (!sentinel && name === undefined && sentinelUsername === undefined && !isSecure) return { url, tls };
  if (!sentinel || !name) throw new UsageError('Sentinels need both --sentinel and --sentinel-name');
  const sentinelPassword = process.env.FANFOLD_SENTINEL_PASSWORD || undefined;
  const sentinelTLS = isSecure ? (tls ?? {}) : undefined;
  return { url, tls, sentinels: sentinel.map(addressOf), name, sentinelUsername, sentinelPassword, sentinelTLS };
}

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
  const options = { ...serverOf(values), prefix: values.prefix, workers, cacheMb, maxHeapMb };
  const node = await ComputeNode.start(options, fileDecoder, log).catch((error) => {
    throw error instanceof TypeError || error instanceof RangeError ? new UsageError(error.message) : error;
  });
  await stopping;
  await node.drain();
  // BullMQ waits for ever to close a connection that Redis no longer answers.
  process.exit();
}
