// What the other packages use. None of it is public.
import './index.ts';

export { streamOver } from './api/sources.ts';
export type { ReadContext, Reader, Source } from './sources/source.ts';
