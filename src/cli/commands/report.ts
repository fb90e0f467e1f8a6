import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Command } from 'commander';
import { type ConnectionOptions, findConnection, withConnectionOptions } from '../connection.ts';

const HELP = `
The files make one report, which replaces the host's last. Each is told by its content: a native report,
a QMP capture, virsh domcapabilities or capabilities, /proc/cpuinfo or lscpu. Examples:
  canmigrate report p9-07 domcapabilities.xml /proc/cpuinfo
  ssh p9-07 virsh domcapabilities | canmigrate report p9-07 -`;

interface ReportFlags extends ConnectionOptions {
  readonly json?: boolean;
}

async function readPart(path: string): Promise<File> {
  if (path === '-') return new File([await buffer(process.stdin)], 'stdin');
  try {
    return new File([await readFile(path)], basename(path));
  } catch (error) {
    throw new Error(`cannot read ${path}: ${(error as Error).message}`);
  }
}

async function upload(host: string, paths: readonly string[], flags: ReportFlags): Promise<void> {
  const { url, token } = findConnection(flags);
  const files: File[] = [];
  for (const path of paths) files.push(await readPart(path));
  const { Service } = await import('../../agent/service.ts');
  const result = await new Service(url, token).report(host, files);
  const summary = `reported ${host} with profile ${result.profile}${result.changed ? '' : ', unchanged'}`;
  process.stdout.write(`${flags.json ? JSON.stringify(result) : summary}\n`);
}

export function reportCommand(): Command {
  return withConnectionOptions(new Command('report'))
    .description("upload files as a host's report")
    .argument('<host>', "the host's name")
    .argument('<file...>', 'the files; - is standard input')
    .option('--json', "print the service's answer as JSON")
    .addHelpText('after', HELP)
    .action(upload);
}
