// What workers run for a stream.
export { serve as default } from './serve.ts';
