// What the default owner's thread runs.
import { serveThreads } from './serve-threads.ts';
import { Store } from './store.ts';

serveThreads(() => {
  const store = new Store();
  return (requests) => {
    const now = performance.now();
    return requests.map((request) => store.apply(request, now));
  };
});
