/** What `postmaster.pid` says of a data folder's server, and how to stop it, whichever run started it. */
import { spawnSync } from 'node:child_process';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runtimePrefix } from './runtime.ts';

const FAST_SHUTDOWN_MS = 30_000;

interface Postmaster {
  readonly pid: number;
  readonly socketFolder: string;
  readonly ready: boolean;
}

export const clusterFolder = (dataDir: string): string => join(dataDir, 'postgres');
const pidFile = (dataDir: string): string => join(clusterFolder(dataDir), 'postmaster.pid');

export async function readPostmaster(dataDir: string): Promise<Postmaster | undefined> {
  const lines = (await readFile(pidFile(dataDir), 'utf8').catch(() => '')).split('\n');
  const pid = Number(lines[0]);
  return pid > 0 ? { pid, socketFolder: lines[4] ?? '', ready: lines[7]?.trim() === 'ready' } : undefined;
}

/** Whether the process is a server with its socket under `prefix`. After a reboot a pid may be anyone's. */
async function isServer(pid: number, prefix: string): Promise<boolean> {
  // A zombie's command line is empty.
  const command =
    process.platform === 'linux'
      ? await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '')
      : spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout;
  return command.includes('unix_socket_directories=') && command.includes(prefix);
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

/** Stops the server if it runs: cleanly, or failing that by force, which loses no commit either. */
export async function stopPostmaster(dataDir: string): Promise<void> {
  const postmaster = await readPostmaster(dataDir);
  const prefix = runtimePrefix(dataDir);
  if (postmaster && (await isServer(postmaster.pid, prefix))) {
    signal(postmaster.pid, 'SIGINT');
    signal(postmaster.pid, 'SIGCONT');
    const deadline = performance.now() + FAST_SHUTDOWN_MS;
    while (await isServer(postmaster.pid, prefix)) {
      if (performance.now() > deadline) signal(postmaster.pid, 'SIGKILL');
      await sleep(10);
    }
  }
  // Postgres would take any process with the old pid, even a zombie, for a running server.
  await rm(pidFile(dataDir), { force: true });
  if (postmaster?.socketFolder.includes(prefix)) {
    await rm(join(postmaster.socketFolder, '.s.PGSQL.5432.lock'), { force: true });
  }
}
