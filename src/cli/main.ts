#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { VERSION } from '../version.ts';
import { agentCommand } from './commands/agent.ts';
import { backupCommand } from './commands/backup.ts';
import { demoCommand } from './commands/demo.ts';
import { probeCommand } from './commands/probe.ts';
import { reportCommand } from './commands/report.ts';
import { restoreCommand } from './commands/restore.ts';
import { serveCommand } from './commands/serve.ts';

/** 1 and 2 are verdicts, so that a failure is never taken for one. */
const EXIT_ERROR = 3;

const program = new Command('canmigrate')
  .description('Can this VM live-migrate to that host, and if not, why not and what would fix it?')
  .version(VERSION)
  .addCommand(serveCommand())
  .addCommand(demoCommand())
  .addCommand(probeCommand())
  .addCommand(agentCommand())
  .addCommand(reportCommand())
  .addCommand(backupCommand())
  .addCommand(restoreCommand());

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride();
  command.commands.forEach(throwInsteadOfExiting);
}

try {
  throwInsteadOfExiting(program);
  await program.parseAsync();
} catch (error) {
  // Commander has printed its own message, which may be help that was asked for.
  const said = error instanceof CommanderError;
  if (!said) console.error(`canmigrate: ${error instanceof Error ? error.message : error}`);
  process.exitCode = said && error.exitCode === 0 ? 0 : EXIT_ERROR;
}
