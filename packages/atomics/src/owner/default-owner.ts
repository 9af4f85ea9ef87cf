import { processWide, startThread, threadsUnavailable, uniqueId } from '@fanfold/workers/internal';
import { defineOwner, type Owner } from './owner.ts';
import source from './owner-thread.ts?embedded';
import { ThreadOwner } from './thread-owner.ts';
import { DEAD, type ThreadAddress } from './thread-protocol.ts';

const connections = processWide('threadOwners', () => new Map<string, ThreadOwner>());

function connect(address: ThreadAddress): ThreadOwner {
  const owner = connections.get(address.name) ?? new ThreadOwner(address);
  connections.set(address.name, owner);
  return owner;
}

defineOwner('thread', connect);

/** A dead owner is never replaced, since its values would silently start again. */
export function startOwnerThread(): Owner {
  const status = new Int32Array(new SharedArrayBuffer(4));
  const address: ThreadAddress = { kind: 'thread', name: `fanfold.atomics.${uniqueId()}`, status };
  const owner = connect(address);
  const onDeath = (cause: Error): void => {
    owner.deathCause = cause;
    Atomics.store(status, 0, DEAD);
  };
  try {
    const obstacle = threadsUnavailable();
    if (obstacle) throw new Error(obstacle);
    startThread(source, { name: 'fanfold atomics', onDeath }).endpoint.postMessage(address);
  } catch (error) {
    onDeath(error as Error);
  }
  return owner;
}

export function defaultOwner(): Owner {
  return processWide('defaultOwner', startOwnerThread);
}
