import type { Endpoint } from 'comlink';

/** Comlink's end of a channel that also carries other messages. Whoever reads the channel calls `deliver`. */
export class ChannelEndpoint implements Endpoint {
  #listener: ((event: { data: unknown }) => void) | undefined;

  constructor(readonly postMessage: (message: unknown) => void) {}

  addEventListener(_: string, listener: unknown): void {
    this.#listener = listener as (event: { data: unknown }) => void;
  }

  removeEventListener(): void {
    this.#listener = undefined;
  }

  deliver(data: unknown): void {
    this.#listener?.({ data });
  }
}
