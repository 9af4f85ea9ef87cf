import { type ParseArgsConfig, parseArgs } from 'node:util';

/** The command line is wrong, as opposed to the data. */
export class UsageError extends Error {}

/** Node's `parseArgs`, with its complaints as usage errors. */
export function parseArguments<Config extends ParseArgsConfig>(config: Config): ReturnType<typeof parseArgs<Config>> {
  try {
    return parseArgs(config);
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/\. To specify a positional.*/s, ''));
  }
}
