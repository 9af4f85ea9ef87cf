export { type Cluster, connect } from './cluster.ts';
export type { StoreOptions } from './datasets/store.ts';
export { ClusterError } from './errors.ts';
export type { ClusterOptions } from './settings.ts';
