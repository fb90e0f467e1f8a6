#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { VERSION } from '../version.ts';
import { describeError, hasCode } from './errors.ts';
import { EXIT_ERROR } from './exit.ts';
import { ClosedPipe, remark } from './output/print.ts';

/** In the order of the help. Only the command that is named gets loaded, so that it starts quickly. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ['check', async () => (await import('./commands/check.ts')).checkCommand()],
  ['destinations', async () => (await import('./commands/destinations.ts')).destinationsCommand()],
  ['drain', async () => (await import('./commands/drain.ts')).drainCommand()],
  ['baseline', async () => (await import('./commands/baseline.ts')).baselineCommand()],
  ['diff', async () => (await import('./commands/diff.ts')).diffCommand()],
  ['drift', async () => (await import('./commands/drift.ts')).driftCommand()],
  ['hosts', async () => (await import('./commands/hosts.ts')).hostsCommand()],
  ['vms', async () => (await import('./commands/vms.ts')).vmsCommand()],
  ['probe', async () => (await import('./commands/probe.ts')).probeCommand()],
  ['report', async () => (await import('./commands/report.ts')).reportCommand()],
  ['agent', async () => (await import('./commands/agent.ts')).agentCommand()],
  ['serve', async () => (await import('./commands/serve.ts')).serveCommand()],
  ['demo', async () => (await import('./commands/demo.ts')).demoCommand()],
  ['token', async () => (await import('./commands/token.ts')).tokenCommand()],
  ['backup', async () => (await import('./commands/backup.ts')).backupCommand()],
  ['restore', async () => (await import('./commands/restore.ts')).restoreCommand()],
]);

const HELP = `
Examples:
  canmigrate demo                 try it on a sample fleet
  canmigrate check db-1 p9-07     ask the service
  canmigrate check vm.xml destination.xml --source source.xml
                                  ask of files, with no service
  canmigrate help check           each command has examples of its own`;

/** Has commander throw where it would exit with 1, and print its errors as we print ours. */
function adopt(command: Command, path: string): void {
  command
    .exitOverride()
    .showHelpAfterError(`"${path} --help" shows how to use it.`)
    .configureOutput({ outputError: (text) => remark(...text.trimEnd().split('\n')) });
  for (const child of command.commands) adopt(child, `${path} ${child.name()}`);
}

async function main(): Promise<void> {
  const program = new Command('canmigrate')
    .description('Can this VM live-migrate to that host, and if not, why not and what would fix it?')
    .version(VERSION)
    .enablePositionalOptions()
    .addHelpText('after', HELP);
  const named = COMMANDS.get(process.argv[2] ?? '');
  for (const load of named ? [named] : COMMANDS.values()) program.addCommand(await load());
  adopt(program, program.name());
  await program.parseAsync();
}

// Node's own status for a crash is 1, which reads as "incompatible".
process.on('uncaughtException', (error) => {
  if (hasCode(error, 'EPIPE')) process.exit(process.exitCode ?? EXIT_ERROR);
  console.error(error);
  process.exit(EXIT_ERROR);
});

try {
  await main();
} catch (error) {
  // Commander has printed its own message, which may be help that was asked for.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_ERROR;
  else if (!(error instanceof ClosedPipe)) {
    process.exitCode = EXIT_ERROR;
    remark(...describeError(error));
  }
}
