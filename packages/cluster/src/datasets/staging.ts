import { type Connection, randomId } from '../redis/connection.ts';
import { GRACE_MS, hold, type Manifest, publish } from './catalog.ts';
import { damaged, SMALLER_PARTITIONS } from './partition.ts';

const STAGE = `redis.call('HSET', KEYS[1], 'state', 'staged') redis.call('PEXPIRE', KEYS[1], ARGV[1])`;
const IF_STAGED = `if redis.call('HGET', KEYS[1], 'state') ~= 'staged' then return 0 end`;
const WRITE = `${IF_STAGED} redis.call('HSET', KEYS[1], ARGV[1], ARGV[2]) return redis.call('PEXPIRE', KEYS[1], ARGV[3])`;
const DISCARD = `${IF_STAGED} redis.call('UNLINK', KEYS[1])`;

/** A version that is being written. */
export interface Staged {
  readonly version: string;
  /** `what` and `remedy` are for the error if Redis takes no value so large. */
  write(key: string, bytes: Buffer, what: string, remedy?: string): Promise<void>;
}

/** Has `fill` write a new version beside the old, and then switches the catalog to it. */
export async function replace(connection: Connection, name: string, fill: (staged: Staged) => Promise<Manifest>) {
  const version = randomId();
  const hash = connection.keys.data(version);
  const vanished = () => damaged(name, 'was not stored, because Redis lost its first partitions before the last came');
  const write: Staged['write'] = async (key, bytes, what, remedy = SMALLER_PARTITIONS) => {
    const load = { what: `${what} of the dataset ${JSON.stringify(name)}`, bytes: bytes.length, remedy };
    if (!(await connection.upload((redis) => redis.eval(WRITE, 1, hash, key, bytes, GRACE_MS), load))) throw vanished();
  };
  await connection.script(STAGE, [hash], GRACE_MS);
  const release = hold(connection, version);
  try {
    if (!(await publish(connection, name, await fill({ version, write })))) throw vanished();
  } catch (error) {
    // Where Redis cannot be reached, the version expires.
    connection.script(DISCARD, [hash]).catch(() => {});
    throw error;
  } finally {
    release();
  }
}
