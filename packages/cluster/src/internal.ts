// What the command uses. None of it is public.
export { ComputeNode } from './node/compute-node.ts';
