import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { Command } from 'commander';
import { readSettings } from '../../settings.ts';
import { remark } from '../output/print.ts';

const HELP = `
It reads the database that "canmigrate serve" would, by DATABASE_URL or CANMIGRATE_DATA_DIR,
whether or not the service is running.

Examples:
  canmigrate backup fleet.jsonl.gz
  canmigrate backup - | ssh standby canmigrate restore -`;

async function writeTo<Result>(path: string, write: (output: Writable) => Promise<Result>): Promise<Result> {
  const output = createWriteStream(path, { mode: 0o600 });
  await once(output, 'open');
  return write(output).finally(() => output.destroy());
}

/** The file gets its name only when it is whole and on disk, so a failure leaves an earlier backup as it was. */
async function writeWhole<Result>(
  file: string,
  write: (output: Writable) => Promise<Result>,
): Promise<Result> {
  const existing = await stat(file).catch(() => undefined);
  // A pipe or a device is written to, never replaced.
  if (existing && !existing.isFile()) return writeTo(file, write);
  const target = existing ? await realpath(file) : file;
  const partial = `${target}.${process.pid}.partial`;
  try {
    const result = await writeTo(partial, write);
    const handle = await open(partial, 'r+');
    await handle.sync().finally(() => handle.close());
    await rename(partial, target);
    return result;
  } finally {
    await rm(partial, { force: true });
  }
}

async function run(file: string): Promise<void> {
  if (file === '-' && process.stdout.isTTY) throw new Error('name a file, or send standard output to one');
  const { databaseUrl: url, dataDir } = readSettings(process.env);
  const { backup } = await import('../../store/backup/backup.ts');
  const { revision, rows } = await (file === '-'
    ? backup({ url, dataDir }, process.stdout)
    : writeWhole(file, (output) => backup({ url, dataDir }, output)));
  remark(`Backed up revision ${revision}: ${rows} rows`);
}

export function backupCommand(): Command {
  return new Command('backup')
    .description('write the whole database, history and tokens included, to one file')
    .argument('[file]', 'the file to write, or - for standard output', '-')
    .addHelpText('after', HELP)
    .action(run);
}
