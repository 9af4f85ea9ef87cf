export type ClusterErrorCode =
  /** Redis cannot be reached, or refused a command. */
  | 'FANFOLD_CLUSTER_REDIS'
  /** No node is running that has this client's secret and release. */
  | 'FANFOLD_CLUSTER_NO_NODES'
  /** A job was lost time after time, or a node could not run it. */
  | 'FANFOLD_CLUSTER_JOB'
  | 'FANFOLD_CLUSTER_NO_DATASET'
  /** A node lacks a file of a table, sees another version of it, or cannot read it. */
  | 'FANFOLD_CLUSTER_FILE'
  /** A partition is missing or fails its checksum. */
  | 'FANFOLD_CLUSTER_DAMAGED'
  /** A key or a message has a format that this release does not know. */
  | 'FANFOLD_CLUSTER_FORMAT'
  | 'FANFOLD_CLUSTER_CLOSED';

/** A fault of the cluster, and not of a lambda. It never holds a secret or a password. */
export class ClusterError extends Error {
  /** Recognised by `code`, since the ESM and CommonJS builds each have their own copy of the class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return String((value as Partial<ClusterError> | null | undefined)?.code).startsWith('FANFOLD_CLUSTER_');
  }

  /** Stays the same from release to release, unlike the message. */
  readonly code: ClusterErrorCode;

  constructor(code: ClusterErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}
Object.defineProperty(ClusterError.prototype, 'name', { value: 'ClusterError', writable: true, configurable: true });

export function closedError(): ClusterError {
  return new ClusterError('FANFOLD_CLUSTER_CLOSED', 'The cluster is closed; call connect() again');
}
