/** A subcommand's module. It fails by throwing: a `UsageError` exits with 2, and anything else with 1. */
export interface Command {
  /** What `--help` prints. */
  readonly usage: string;
  run(args: string[]): Promise<void>;
}

/** Each loads only when it is named, so that none pays for another's libraries. */
export const COMMANDS: Record<string, { readonly summary: string; load(): Promise<Command> }> = {
  stats: { summary: "summarise a file's numeric columns", load: () => import('./stats/command.ts') },
  node: { summary: 'run a compute node of a cluster', load: () => import('./node/command.ts') },
};
