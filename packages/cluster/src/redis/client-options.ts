import { isIP } from 'node:net';
import type { RedisOptions } from 'ioredis';

/** A connection that owes a reply for this long is taken to be half open, and is made anew. */
const SILENCE_MS = 15_000;

/** What every connection has in common. It reconnects for ever, so callers bound their own waits. */
export function clientOptions(url: string): RedisOptions {
  const { protocol, hostname, port, pathname, username, password } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  return {
    host,
    port: Number(port || 6379),
    db: Number(pathname.slice(1)),
    username: decodeURIComponent(username) || undefined,
    password: decodeURIComponent(password) || undefined,
    tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
    maxRetriesPerRequest: null,
    retryStrategy: (times) => Math.min(10 * 2 ** times, 500),
    socketTimeout: SILENCE_MS,
    disconnectTimeout: 100,
  };
}

/** The server, without the credentials. */
export function placeOf(url: string): string {
  const { protocol, host } = new URL(url);
  return `${protocol}//${host}`;
}

/** Only a message is ever taken from ioredis, whose errors carry the command and so may carry the password. */
export function messageOf(error: unknown, url: string): string {
  const { message, code } = error as { message?: string; code?: string };
  const text = String(message || code || error);
  const password = decodeURIComponent(new URL(url).password);
  return password ? text.replaceAll(password, '***') : text;
}
