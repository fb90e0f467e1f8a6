import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type Binaries, prepareBinaries, serverUser } from '../../src/store/embedded/binaries.ts';
import { prepareCluster, startPostgres } from '../../src/store/embedded/cluster.ts';
import { stopPostmaster } from '../../src/store/embedded/postmaster.ts';
import { makeRuntime, removeRuntime } from '../../src/store/embedded/runtime.ts';
import { urlOf } from '../../src/store/embedded/server.ts';

export const DEBIAN_POSTGRES: Binaries = { bin: '/usr/lib/postgresql/15/bin', major: '15' };

/** An external Postgres of one test's own, which stays down until the test starts it again. */
export async function privatePostgres(given?: Binaries) {
  const dataDir = mkdtempSync(join(tmpdir(), 'canmigrate-test-'));
  onTestFinished(async () => {
    await stopPostmaster(dataDir);
    await removeRuntime(dataDir);
    rmSync(dataDir, { recursive: true, force: true });
  });
  const user = serverUser();
  const { folder, socketFolder } = await makeRuntime(dataDir, user);
  const binaries = given ?? (await prepareBinaries(user, join(folder, 'postgres')));
  const cluster = { dataDir, binaries, user, socketFolder, durable: false };
  await prepareCluster(cluster);
  await startPostgres(cluster);
  return {
    url: urlOf(socketFolder),
    start: () => startPostgres(cluster),
    stop: () => stopPostmaster(dataDir),
  };
}
