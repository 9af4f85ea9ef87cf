// What the default owner's thread runs.
import { type Channel, openChannel, parentEndpoint } from '@fanfold/workers/internal';
import { expose } from 'comlink';
import { ChannelEndpoint } from './channel-endpoint.ts';
import { Store } from './store.ts';
import {
  type DirectReply,
  type DirectRequest,
  type Hello,
  SERVING,
  type Service,
  STARTING,
  type ThreadAddress,
} from './thread-protocol.ts';

const store = new Store();

const service: Service = (requests) => {
  const now = performance.now();
  return requests.map((request) => store.apply(request, now));
};

function welcome({ channel: name, bell }: Hello): void {
  const ring = (): void => {
    Atomics.add(bell, 0, 1);
    Atomics.notify(bell, 0);
  };
  const endpoint = new ChannelEndpoint((message) => channel.post(message));
  const channel: Channel = openChannel(name, (message) => {
    const { direct, wantsReply } = message as Partial<DirectRequest>;
    if (!direct) return endpoint.deliver(message);
    const [text] = service([direct]);
    if (!wantsReply) return;
    channel.post({ replyTo: direct.id, text } satisfies DirectReply);
    ring();
  });
  expose(service, endpoint);
  ring();
}

parentEndpoint().addEventListener('message', (event) => {
  const { name, status } = (event as MessageEvent<ThreadAddress>).data;
  openChannel(name, (message) => welcome(message as Hello));
  Atomics.compareExchange(status, 0, STARTING, SERVING);
});
