// The program of the relay thread, which holds a process's Redis connection for the cluster's atomics.
import Module from 'node:module';
import { serveThreads } from '@fanfold/atomics/internal';
import type { Server } from '../redis/server.ts';
import { Relay } from './relay.ts';

export interface RelaySettings {
  readonly server: Server;
  readonly prefix: string;
  /** The file of the ioredis that the user has installed. */
  readonly ioredis: string;
}

serveThreads(({ server, prefix, ioredis }: RelaySettings) => {
  const relay = new Relay(Module.createRequire(ioredis)(ioredis), server, prefix);
  return (requests) => relay.serve(requests);
});
