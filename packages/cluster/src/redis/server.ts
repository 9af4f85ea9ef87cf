// Where Redis is and how to sign in. No error here quotes a value, since any of them may be a password or a key.
import { isIP } from 'node:net';
import { checkOptions, checkWhole, environmentVariable } from '@fanfold/workers/internal';

const SENTINEL_PORT = 26379;
const TLS_NAMES = [
  'ca',
  'cert',
  'key',
  'pfx',
  'passphrase',
  'crl',
  'servername',
  'rejectUnauthorized',
  'minVersion',
  'ciphers',
];
const SENTINEL_NAMES = ['name', 'sentinelUsername', 'sentinelPassword', 'sentinelTLS'] as const;
const TEXT_NAMES = ['username', 'password', 'name', 'sentinelUsername', 'sentinelPassword'] as const;

export const SERVER_OPTIONS = ['url', 'username', 'password', 'db', 'tls', 'sentinels', ...SENTINEL_NAMES];

type Pem = string | Uint8Array | readonly (string | Uint8Array)[];

/** As for Node's `tls.connect`. Certificates and keys are given as their contents, not their paths. */
export interface TlsOptions {
  /** The authorities to trust, in place of Node's own list. */
  readonly ca?: Pem | undefined;
  /** A client certificate, which goes with `key`. */
  readonly cert?: Pem | undefined;
  readonly key?: Pem | undefined;
  readonly pfx?: Uint8Array | undefined;
  readonly passphrase?: string | undefined;
  readonly crl?: Pem | undefined;
  /** The name that the server's certificate must have. The default is its host. */
  readonly servername?: string | undefined;
  readonly rejectUnauthorized?: boolean | undefined;
  readonly minVersion?: 'TLSv1.2' | 'TLSv1.3' | undefined;
  readonly ciphers?: string | undefined;
}

export interface ServerOptions {
  /** `redis://[[user]:password@]host[:port][/db]`, or `rediss://` for TLS. The default is `FANFOLD_REDIS_URL`. */
  readonly url?: string | undefined;
  /** Overrules the URL's. */
  readonly username?: string | undefined;
  /** Overrules the URL's. */
  readonly password?: string | undefined;
  /** Overrules the URL's. */
  readonly db?: number | undefined;
  /**
   * Turns TLS on, whatever the URL's scheme.
   * @example await connect({ tls: { ca: process.env.CA_PEM, cert: process.env.CERT_PEM, key: process.env.KEY_PEM } });
   */
  readonly tls?: TlsOptions | undefined;
  /**
   * Sentinels that know the primary called `name`. A URL is then not needed, and its host and port are not used.
   * @example await connect({ sentinels: [{ host: 'a.internal', port: 26379 }, { host: 'b.internal' }], name: 'main' });
   */
  readonly sentinels?:
    | readonly { readonly host?: string | undefined; readonly port?: number | undefined }[]
    | undefined;
  /** The primary's name, as the Sentinels know it. */
  readonly name?: string | undefined;
  /** The user to log in to the Sentinels as. */
  readonly sentinelUsername?: string | undefined;
  /** The Sentinels' password. */
  readonly sentinelPassword?: string | undefined;
  /** Turns TLS on for the Sentinels. */
  readonly sentinelTLS?: TlsOptions | undefined;
}

/** Plain data, which can go to another thread. */
export interface Server {
  /** What messages call it. It has no credentials. */
  readonly place: string;
  /** For ioredis. */
  readonly options: Omit<ServerOptions, 'url'> & { readonly host?: string; readonly port?: number };
}

function parseUrl(url: unknown) {
  try {
    const { protocol, host, hostname, port, pathname, search, hash, username, password } = new URL(url as string);
    if (/^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d*)?$/.test(pathname + search + hash)) {
      return {
        place: `${protocol}//${host}`,
        address: { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || 6379) },
        isSecure: protocol === 'rediss:',
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
      };
    }
  } catch {}
  throw new TypeError(
    'A cluster needs the URL of Redis, as redis://[[user]:password@]host[:port][/db] or rediss://..., with any ' +
      'special characters of the password percent-encoded. Pass it, or set FANFOLD_REDIS_URL.',
  );
}

function checkTls(option: string, tls: TlsOptions | undefined): TlsOptions | undefined {
  if (tls === undefined) return undefined;
  if (typeof tls !== 'object' || tls === null) throw new TypeError(`connect: ${option} must be an object`);
  checkOptions(`connect: ${option}`, tls, TLS_NAMES);
  for (const name of ['ca', 'cert', 'key'] as const) {
    if ([tls[name] ?? []].flat().every((pem) => typeof pem !== 'string' || pem.includes('-----BEGIN'))) continue;
    throw new TypeError(`connect: ${option}.${name} takes the contents of a PEM file, not its path`);
  }
  if ((tls.cert === undefined) !== (tls.key === undefined)) {
    throw new TypeError(`A client certificate needs both ${option}.cert and ${option}.key`);
  }
  return Object.fromEntries(Object.entries(tls).filter(([, value]) => value !== undefined));
}

function sentinelsOf({ sentinels, name, sentinelUsername, sentinelPassword, sentinelTLS }: ServerOptions) {
  if (!Array.isArray(sentinels) || sentinels.length === 0 || sentinels.some((one) => Object(one) !== one)) {
    throw new TypeError('connect: sentinels must be an array of { host, port }');
  }
  if (!name) throw new TypeError('Sentinels need the name under which they know the primary');
  const addresses = sentinels.map(({ host = 'localhost', port = SENTINEL_PORT }) => ({
    host: String(host),
    port: checkWhole('connect', "a Sentinel's port", port, 1, 65_535),
  }));
  const listed = addresses.map(({ host, port }) => `${host}:${port}`).join(', ');
  return {
    place: `the primary ${JSON.stringify(name)} of the Sentinels ${listed}`,
    address: {
      ...{ sentinels: addresses, name, sentinelUsername, sentinelPassword },
      sentinelTLS: checkTls('sentinelTLS', sentinelTLS),
    },
  };
}

export function serverOf(options: ServerOptions): Server {
  const { url = environmentVariable('FANFOLD_REDIS_URL'), sentinels } = options;
  const notText = TEXT_NAMES.find((name) => options[name] !== undefined && typeof options[name] !== 'string');
  if (notText) throw new TypeError(`connect: ${notText} must be a string`);
  const stray = sentinels === undefined && SENTINEL_NAMES.find((name) => options[name] !== undefined);
  if (stray) throw new TypeError(`connect: ${stray} has no meaning without sentinels`);

  const parsed = parseUrl(url ?? (sentinels === undefined ? undefined : 'redis://unused'));
  const { place, address } = sentinels === undefined ? parsed : sentinelsOf(options);
  const { username = parsed.username, password = parsed.password, db = parsed.db } = options;
  let tls = checkTls('tls', options.tls) ?? (parsed.isSecure ? {} : undefined);
  if (tls && 'host' in address && !isIP(address.host)) tls = { servername: address.host, ...tls };
  return { place, options: { ...address, username, password, db: checkWhole('connect', 'db', db, 0), tls } };
}

/** A password this long is not part of a message by chance. */
const UNMISTAKABLE_LENGTH = 16;

/**
 * Only a message is ever taken from ioredis, whose errors carry the command and so may carry the password. A message
 * has it only where a server repeats the arguments of AUTH or HELLO, which it does in quotes.
 */
export function messageOf(error: unknown, { options }: Server): string {
  const { message, code, command } = error as { message?: string; code?: string; command?: { name?: string } };
  let text = String(message || code || error).replace(/, with args beginning with:.*/s, '');
  for (const password of [options.password, options.sentinelPassword]) {
    if (!password) continue;
    if (password.length >= UNMISTAKABLE_LENGTH) text = text.replaceAll(password, '***');
    if (!/^(auth|hello)$/i.test(command?.name ?? '') || text.startsWith('ERR unknown command')) continue;
    for (const quote of '\'"`') text = text.replaceAll(quote + password + quote, `${quote}***${quote}`);
  }
  return text;
}
