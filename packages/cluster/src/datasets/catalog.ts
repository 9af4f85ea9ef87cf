import type { Connection } from '../redis/connection.ts';
import { FORMAT, TABLE_FORMAT, unknownFormat } from '../redis/keys.ts';
import { ARRAYS, type DatasetType } from './column-bytes.ts';
import { damaged } from './partition.ts';

/** How long a version that the catalog does not name outlives its last writer or reader. */
export const GRACE_MS = 60_000;
const HOLD_EVERY_MS = 5000;

interface Heading {
  readonly format: number;
  readonly version: string;
  readonly length: number;
}

export interface NumbersManifest extends Heading {
  readonly type: DatasetType;
  readonly partitionSize: number;
  readonly checksums: readonly string[];
}

/** The list of its partitions and columns may be long, so that is stored with them, and read once. */
export interface TableManifest extends Heading {
  readonly directory: { readonly bytes: number; readonly checksum: string };
}

export type Manifest = NumbersManifest | TableManifest;

const HOLD = `if redis.call('PTTL', KEYS[1]) > 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end`;

// The state makes a repeat of this script harmless, even if another client has replaced the dataset in between.
const PUBLISH = `
local state = redis.call('HGET', KEYS[2], 'state')
if state ~= 'staged' then return state and 1 or 0 end
local old = redis.call('HGET', KEYS[1], ARGV[1])
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
redis.call('HSET', KEYS[2], 'state', 'published')
redis.call('PERSIST', KEYS[2])
local version = old and string.match(old, '"version":"(%x+)"')
if version then redis.call('PEXPIRE', ARGV[3] .. version, ARGV[4]) end
return 1`;

// It drops only the manifest that was seen, so that a repeat spares a newer one.
const DROP = `
if redis.call('HGET', KEYS[1], ARGV[1]) ~= ARGV[2] then return end
redis.call('HDEL', KEYS[1], ARGV[1])
local version = string.match(ARGV[2], '"version":"(%x+)"')
if version then redis.call('PEXPIRE', ARGV[3] .. version, ARGV[4]) end`;

type Unchecked = Partial<NumbersManifest & TableManifest>;

function parsed(text: string): Unchecked | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isSound({ format, version, type, length = -1, partitionSize = 0, checksums, directory }: Unchecked): boolean {
  if (typeof version !== 'string' || !Number.isSafeInteger(length) || length < 0) return false;
  if (format === TABLE_FORMAT) return typeof directory?.checksum === 'string';
  const isWhole = Array.isArray(checksums) && checksums.length === Math.ceil(length / partitionSize);
  return Object.hasOwn(ARRAYS, String(type)) && Number.isSafeInteger(partitionSize) && partitionSize > 0 && isWhole;
}

function manifestText(connection: Connection, name: string): Promise<string | null> {
  return connection.ask(connection.redis.hget(connection.keys.catalog, JSON.stringify(name)));
}

export async function readManifest(connection: Connection, name: string): Promise<Manifest | undefined> {
  const text = await manifestText(connection, name);
  if (text === null) return undefined;
  const manifest = parsed(text);
  if (manifest?.format !== undefined && manifest.format !== FORMAT && manifest.format !== TABLE_FORMAT) {
    throw unknownFormat(
      `The dataset ${JSON.stringify(name)}`,
      manifest.format,
      `formats ${FORMAT} and ${TABLE_FORMAT}`,
    );
  }
  if (!manifest?.format || !isSound(manifest)) throw damaged(name, 'has a manifest that cannot be read');
  return manifest as Manifest;
}

/** Gives false if the staged version is gone. */
export async function publish(connection: Connection, name: string, manifest: Manifest): Promise<boolean> {
  const { catalog, data } = connection.keys;
  const args = [JSON.stringify(name), JSON.stringify(manifest), data(''), GRACE_MS];
  return (await connection.script(PUBLISH, [catalog, data(manifest.version)], ...args)) === 1;
}

export async function drop(connection: Connection, name: string): Promise<boolean> {
  const text = await manifestText(connection, name);
  if (text === null) return false;
  const { catalog, data } = connection.keys;
  await connection.script(DROP, [catalog], JSON.stringify(name), text, data(''), GRACE_MS);
  return true;
}

export async function list(connection: Connection): Promise<string[]> {
  const fields = await connection.ask(connection.redis.hkeys(connection.keys.catalog));
  return fields.map((field): string => JSON.parse(field)).sort();
}

/** Keeps a version from expiring, until the function that it gives is called. */
export function hold(connection: Connection, version: string): () => void {
  const timer = setInterval(() => {
    if (connection.isClosed) clearInterval(timer);
    // A failure is ignored here. If it lasts, the read or write that uses the version reports it.
    else connection.script(HOLD, [connection.keys.data(version)], GRACE_MS).catch(() => {});
  }, HOLD_EVERY_MS).unref();
  return () => clearInterval(timer);
}
