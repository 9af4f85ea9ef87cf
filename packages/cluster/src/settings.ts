import { checkOptions, checkWhole, describeValue, environmentVariable } from '@fanfold/workers/internal';

const NAMES = ['url', 'secret', 'prefix', 'timeoutMs'];
const MOST_TIMEOUT_MS = 2 ** 31 - 1;

export interface ClusterOptions {
  /** `redis://[[user]:password@]host[:port][/db]`, or `rediss://` for TLS. The default is `FANFOLD_REDIS_URL`. */
  readonly url?: string | undefined;
  /** Signs jobs and results, and must be the nodes' too. The default is `FANFOLD_SECRET`. */
  readonly secret?: string | undefined;
  /** Starts every key. The default is `fanfold`. */
  readonly prefix?: string | undefined;
  /** How long a query or a store waits while Redis does not answer or no node is running. The default is 10 seconds. */
  readonly timeoutMs?: number | undefined;
}

export type Settings = { readonly [Name in keyof ClusterOptions]-?: NonNullable<ClusterOptions[Name]> };

function isRedisUrl(url: string): boolean {
  try {
    const { protocol, hostname, pathname, search, hash, username, password } = new URL(url);
    decodeURIComponent(username + password);
    return /^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d*)?$/.test(pathname + search + hash);
  } catch {
    return false;
  }
}

export function settingsOf(options: ClusterOptions): Settings {
  checkOptions('connect', options, NAMES);
  const {
    url = environmentVariable('FANFOLD_REDIS_URL'),
    secret = environmentVariable('FANFOLD_SECRET'),
    prefix = 'fanfold',
    timeoutMs = 10_000,
  } = options;
  if (typeof url !== 'string' || !isRedisUrl(url)) {
    throw new TypeError(
      'A cluster needs the URL of Redis, as redis://[[user]:password@]host[:port][/db] or rediss://..., with any ' +
        'special characters of the password percent-encoded. Pass it, or set FANFOLD_REDIS_URL.',
    );
  }
  if (typeof secret !== 'string' || secret === '') {
    throw new TypeError(
      'A cluster needs a secret, because nodes run the code that they are sent. ' +
        'Set FANFOLD_SECRET to one random string for all clients and nodes, such as from `openssl rand -hex 32`.',
    );
  }
  if (typeof prefix !== 'string' || !/^[\w.:-]+$/.test(prefix)) {
    throw new TypeError(`A prefix consists of letters, digits and _ . : -, unlike ${describeValue(prefix)}`);
  }
  return { url, secret, prefix, timeoutMs: checkWhole('connect', 'timeoutMs', timeoutMs, 1, MOST_TIMEOUT_MS) };
}
