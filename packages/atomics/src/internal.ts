// What the other packages use. None of it is public.
export { type LaunchedOwner, launchOwner } from './owner/default-owner.ts';
export { type Command, defineOwner, type Owner, type OwnerAddress, type Request } from './owner/owner.ts';
export { serveThreads } from './owner/serve-threads.ts';
export type { Answer } from './owner/thread-protocol.ts';
export { OWNER } from './remote/entry.ts';
