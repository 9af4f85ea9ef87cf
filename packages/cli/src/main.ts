import { version } from '../../../package.json';
import { UsageError } from './arguments.ts';
import { COMMANDS } from './commands.ts';

const USAGE = `Usage: fanfold COMMAND [options]

Commands:
${Object.entries(COMMANDS)
  .map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}`)
  .join('\n')}

Options:
  -h, --help  show this, or after a command its own help
  --version   show the version`;

async function main(words: string[]): Promise<void> {
  const [name, ...args] = words;
  const command = Object.hasOwn(COMMANDS, name) ? await COMMANDS[name].load() : undefined;
  const flags = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  if (flags.includes('--help') || flags.includes('-h')) console.log(command?.usage ?? USAGE);
  else if (flags.includes('--version')) console.log(version);
  else if (command) await command.run(args);
  else throw new UsageError(name === undefined ? 'Name a command' : `There is no command ${JSON.stringify(name)}`);
}

const words = process.argv.slice(2);

// A reader such as `head` may leave early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') console.error(`fanfold: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});

main(words).catch((error: unknown) => {
  console.error(`fanfold: ${error instanceof Error ? error.message : error}`);
  const topic = Object.hasOwn(COMMANDS, words[0]) ? `${words[0]} ` : '';
  if (error instanceof UsageError) console.error(`See "fanfold ${topic}--help".`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
