import { checkOptions, checkWhole, describeValue, environmentVariable } from '@fanfold/workers/internal';
import { SERVER_OPTIONS, type Server, type ServerOptions, serverOf } from './redis/server.ts';

const NAMES = [...SERVER_OPTIONS, 'secret', 'prefix', 'timeoutMs'];
const MOST_TIMEOUT_MS = 2 ** 31 - 1;
const LEAST_SECRET = { length: 16, distinct: 6 };

/** Options of `connect()`. */
export interface ClusterOptions extends ServerOptions {
  /** Signs jobs and results, and must be the nodes' too. The default is `FANFOLD_SECRET`. */
  readonly secret?: string | undefined;
  /** Starts every key. The default is `fanfold`. */
  readonly prefix?: string | undefined;
  /** How long a query or a store waits while Redis does not answer or no node is running. The default is 10 seconds. */
  readonly timeoutMs?: number | undefined;
}

export interface Settings {
  readonly server: Server;
  readonly secret: string;
  readonly prefix: string;
  readonly timeoutMs: number;
}

export type Warn = (message: string, code: string) => void;

export function settingsOf(options: ClusterOptions, warn: Warn): Settings {
  checkOptions('connect', options, NAMES);
  const { secret = environmentVariable('FANFOLD_SECRET'), prefix = 'fanfold', timeoutMs = 10_000 } = options;
  const server = serverOf(options);
  const advice =
    'Set FANFOLD_SECRET to one random string for all clients and nodes, such as from `openssl rand -hex 32`.';
  if (typeof secret !== 'string' || secret === '') {
    throw new TypeError(`A cluster needs a secret, because nodes run the code that they are sent. ${advice}`);
  }
  if (typeof prefix !== 'string' || !/^[\w.:-]+$/.test(prefix)) {
    throw new TypeError(`A prefix consists of letters, digits and _ . : -, unlike ${describeValue(prefix)}`);
  }
  checkWhole('connect', 'timeoutMs', timeoutMs, 1, MOST_TIMEOUT_MS);
  if (secret.length < LEAST_SECRET.length || new Set(secret).size < LEAST_SECRET.distinct) {
    const risk = 'Whoever can read Redis could guess it, and then run code on the nodes.';
    warn(`The cluster's secret is weak: it is too short or too repetitive. ${risk} ${advice}`, 'FANFOLD_WEAK_SECRET');
  }
  return { server, secret, prefix, timeoutMs };
}
