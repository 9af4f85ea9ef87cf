// The platform for browsers. It offers what `node.ts` does, short of what only Node's owner thread needs.
export * from './browser-inspection.ts';
export * from './browser-page.ts';
export * from './browser-threads.ts';
