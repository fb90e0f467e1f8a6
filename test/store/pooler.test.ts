import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { backup } from '../../src/store/backup/backup.ts';
import { serverUser } from '../../src/store/embedded/binaries.ts';
import { ownService } from '../http/support.ts';
import { blankDatabase, sql } from '../support/postgres.ts';
import { describeWith, findProgram } from '../support/requires.ts';
import { chainOf, startWriters, stepReport } from './processes.ts';
import { eventually, tempFolder } from './support.ts';

/** PgBouncer in transaction mode, with fewer connections to Postgres than the service opens to it. */
async function poolerFor(direct: string) {
  const { host, port, user, database } = new pg.Client(direct);
  const folder = tempFolder();
  // Like Postgres, it refuses to run as root.
  chmodSync(folder, 0o777);
  const settings = join(folder, 'pgbouncer.ini');
  const lines = [
    '[databases]',
    `pooled = host=${host} port=${port} user=${user} dbname=${database}`,
    '[pgbouncer]',
    `unix_socket_dir = ${folder}`,
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 2',
  ];
  writeFileSync(settings, `${lines.join('\n')}\n`);
  chmodSync(settings, 0o644);
  const pooler = spawn(findProgram('pgbouncer') ?? '', [settings], {
    ...serverUser(),
    cwd: '/',
    stdio: 'ignore',
  });
  const exited = once(pooler, 'exit');
  onTestFinished(async () => void (pooler.kill('SIGKILL') && (await exited)));
  const url = `postgresql://${user}@localhost:6432/pooled?host=${encodeURIComponent(folder)}`;
  await eventually(() => sql(url, 'SELECT 1'));
  return url;
}

describeWith('pgbouncer', 'behind a transaction pooler', () => {
  it('two replicas migrate, write, follow each other with or without LISTEN, and are backed up', async () => {
    const direct = await blankDatabase();
    const url = await poolerFor(direct);
    const [listening, polling] = await Promise.all([
      ownService({ DATABASE_URL: url, DATABASE_LISTEN_URL: direct }),
      ownService({ DATABASE_URL: url }),
    ]);
    const writers = [await startWriters(listening, ['a', 'b']), await startWriters(polling, ['c', 'd'])];
    for (const { progress } of writers) await progress(20);
    for (const { stop } of writers) await stop();
    expect(writers.flatMap(({ statuses }) => [...statuses])).toEqual([200, 200]);

    const { revision } = (await listening.post('/v1/hosts/last/reports', stepReport(0))).body;
    await eventually(() => expect(polling.store.fleet.revision).toBe(revision));
    for (const [host, steps] of writers.flatMap(({ acknowledged }) => [...acknowledged]))
      for (const api of [listening, polling]) expect(await chainOf(api, host)).toEqual(steps);

    const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
    expect(await backup({ url }, nowhere)).toMatchObject({ revision });
  });
});
