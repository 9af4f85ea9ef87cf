import { parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { fromHandle } from 'fanfold/atomics';

let calls = 0;

const service = {
  countOnAdder(count, handle) {
    const adder = fromHandle(handle);
    for (let i = 0; i < count; i++) adder.increment();
  },
  countOnAtomic(count, handle) {
    const atomic = fromHandle(handle);
    for (let i = 0; i < count; i++) atomic.incrementAndGet();
  },
  countOnCell(count, cells, index) {
    for (let i = 0; i < count; i++) Atomics.add(cells, index, 1n);
  },
  reset() {
    calls = 0;
  },
  increment: () => ++calls,
};

expose(service, nodeEndpoint(parentPort));
