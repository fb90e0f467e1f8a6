import { open } from 'node:fs/promises';
import { Command } from 'commander';
import { readSettings } from '../../settings.ts';
import { remark } from '../output/print.ts';

const HELP = `
It writes the database that "canmigrate serve" would use, by DATABASE_URL or CANMIGRATE_DATA_DIR.
That database must be new: restore before the service first starts on it.

Examples:
  CANMIGRATE_DATA_DIR=/srv/canmigrate canmigrate restore fleet.jsonl.gz
  DATABASE_URL=postgresql://canmigrate@db/canmigrate canmigrate restore fleet.jsonl.gz`;

async function run(file: string): Promise<void> {
  if (file === '-' && process.stdin.isTTY) throw new Error('name a backup, or send one to standard input');
  const { databaseUrl: url, dataDir } = readSettings(process.env);
  const { restore } = await import('../../store/backup/restore.ts');
  const input = file === '-' ? process.stdin : (await open(file)).createReadStream();
  const { revision, rows } = await restore({ url, dataDir }, input);
  remark(`Restored revision ${revision}: ${rows} rows. The tokens are those of the backup.`);
}

export function restoreCommand(): Command {
  return new Command('restore')
    .description('load a backup into a new database')
    .argument('[file]', 'the backup, or - for standard input', '-')
    .addHelpText('after', HELP)
    .action(run);
}
