/** What `postmaster.pid` says of a cluster's server, and how to clear away one that an earlier run left. */
import { spawnSync } from 'node:child_process';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const FAST_SHUTDOWN_MS = 30_000;

export interface Postmaster {
  readonly pid: number;
  readonly socketFolder: string;
  readonly ready: boolean;
}

const pidFile = (cluster: string): string => join(cluster, 'postmaster.pid');

export async function readPostmaster(cluster: string): Promise<Postmaster | undefined> {
  const lines = (await readFile(pidFile(cluster), 'utf8').catch(() => '')).split('\n');
  const pid = Number(lines[0]);
  return pid > 0 ? { pid, socketFolder: lines[4] ?? '', ready: lines[7]?.trim() === 'ready' } : undefined;
}

/** Whether the pid still belongs to this cluster's server. After a reboot it may be any process's. */
async function isServer({ pid, socketFolder }: Postmaster): Promise<boolean> {
  // The socket folder has a random name, and is on the server's command line. A zombie's is empty.
  const command =
    process.platform === 'linux'
      ? await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '')
      : spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout;
  return command.includes('postgres') && command.includes(socketFolder || 'canmigrate-');
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

/** Stops the cluster's server if it runs: cleanly, or failing that by force, which loses no commit either. */
export async function stopPostmaster(cluster: string): Promise<void> {
  const postmaster = await readPostmaster(cluster);
  if (postmaster && (await isServer(postmaster))) {
    signal(postmaster.pid, 'SIGINT');
    signal(postmaster.pid, 'SIGCONT');
    const deadline = performance.now() + FAST_SHUTDOWN_MS;
    while (await isServer(postmaster)) {
      if (performance.now() > deadline) signal(postmaster.pid, 'SIGKILL');
      await sleep(10);
    }
  }
  // Postgres would take any process with the old pid, even a zombie, for a running server.
  await rm(pidFile(cluster), { force: true });
  if (postmaster?.socketFolder)
    await rm(join(postmaster.socketFolder, '.s.PGSQL.5432.lock'), { force: true });
}
