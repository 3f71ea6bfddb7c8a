import { Command, CommanderError } from 'commander';
import { COMMANDS } from './commands.js';
import { EXIT } from './exit.js';
import { packageVersion } from './package.js';
import { openTerminal, type Streams, type Terminal } from './terminal.js';
import { refuseMissingValues, usageError } from './usage.js';

const NO_COLOR_HELP = 'no colour, even on a terminal';

/** Ends a command's help with examples and its exit codes. */
function addExamples(command: Command, examples: readonly string[], exits: string): void {
  command.addHelpText('after', `\nExamples:\n${examples.map((line) => `  ${line}\n`).join('')}\nExit: ${exits}`);
}

function rootCommand(terminal: Terminal): Command {
  const program = new Command('vgform')
    .description('Keeps HP-UX LVM and Linux LVM2 volume groups in the state that a YAML file declares.')
    .option('-V, --version', 'print the version')
    .option('--no-color', NO_COLOR_HELP)
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', "Show a command's options and examples")
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.out.write(text),
      writeErr: (text) => terminal.err.write(text),
      outputError: () => {},
    })
    .on('option:version', () => {
      terminal.out.write(`${packageVersion()}\n`);
      throw new CommanderError(EXIT.done, 'commander.version', '');
    });
  addExamples(
    program,
    [
      'vgform demo',
      'vgform inspect --ssh root@db01',
      'vgform plan vgform.yaml',
      'vgform apply vgform.yaml --allow outage',
    ],
    '0 done; 1 error, refused, or failed and left consistent; 2 drift, or changes\n      with --detailed-exitcode; 3 needs recovery.',
  );
  return program;
}

/** Read from the words themselves, since an error may come before they have been parsed. */
function asksForJson(words: readonly string[]): boolean {
  return words.some((word, index) => word === '--format=json' || (word === '--format' && words[index + 1] === 'json'));
}

/** Runs one command line and returns its exit code. It never throws. */
export async function runProgram(words: readonly string[], streams: Streams): Promise<number> {
  // What follows `--` is no option of vgform's.
  const own = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  const terminal = openTerminal(streams, !own.includes('--no-color'));
  const first = words.find((word) => !word.startsWith('-') && word !== 'help');
  let chosen: Command | undefined;
  let exit: number = EXIT.done;
  try {
    const program = rootCommand(terminal);
    for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
      const command = program.command(name).description(summary);
      if (name !== first) continue;
      chosen = command;
      const module = await load();
      module.define?.(command);
      addExamples(command, module.examples, module.exits);
      command.option('--no-color', NO_COLOR_HELP).action(async () => {
        exit = await module.run(command, terminal);
      });
    }
    if (chosen) refuseMissingValues(chosen, words);
    // Help on an unknown command would be the overview, with no word on what is wrong.
    await program.parseAsync(!chosen && first && words[0] === 'help' ? [first] : words, { from: 'user' });
    return exit;
  } catch (error) {
    const parsing = error instanceof CommanderError;
    if (parsing && (error.exitCode === EXIT.done || error.code === 'commander.help')) return error.exitCode;
    const { reportError } = await import('./errors.js');
    reportError(parsing ? usageError(error, chosen) : error, terminal, asksForJson(own));
    return EXIT.failed;
  }
}
