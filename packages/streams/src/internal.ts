// What the other packages use. None of it is public.
import './index.ts';

export type { RemoteDoubleStream } from './api/double-stream.ts';
export type { RemoteIntStream } from './api/int-stream.ts';
export type { RemoteLongStream } from './api/long-stream.ts';
export { streamOver } from './api/sources.ts';
export type { ReadContext, Reader, Source } from './sources/source.ts';
