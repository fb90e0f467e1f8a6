import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { lockFolder } from '../../src/store/embedded/lock.ts';
import { readPostmaster } from '../../src/store/embedded/postmaster.ts';
import { startEmbedded } from '../../src/store/embedded/server.ts';
import { sql } from '../support/postgres.ts';
import { tempFolder } from './support.ts';

async function start(dataDir: string) {
  const server = await startEmbedded(dataDir, { durable: false });
  onTestFinished(() => server.close());
  return server;
}

describe('the embedded server', () => {
  it('looks after a data folder that is private, oddly named and too deep for a socket', async () => {
    const parent = tempFolder();
    const dataDir = join(parent, 'x'.repeat(120), `it's a "folder", é`);
    // A first start that was killed during initdb.
    mkdirSync(join(dataDir, 'postgres-new-abc', 'base'), { recursive: true });
    const first = await start(dataDir);
    const settings =
      "SELECT current_setting('server_encoding') AS encoding, current_setting('listen_addresses') AS tcp";
    expect(await sql(first.url, settings)).toEqual([{ encoding: 'UTF8', tcp: '' }]);
    const socketFolder = (await readPostmaster(dataDir))?.socketFolder ?? '';
    expect([parent, socketFolder].map((folder) => statSync(folder).mode & 0o777)).toEqual([0o700, 0o700]);
    await sql(first.url, 'CREATE TABLE kept AS SELECT 1 AS value; CHECKPOINT');

    // A second process is refused, and one on a copy of the folder leaves the first one's server alone.
    await expect(startEmbedded(dataDir)).rejects.toMatchObject({ code: 'data-dir-in-use' });
    const running = await readPostmaster(dataDir);
    const copy = join(parent, 'copy');
    execFileSync('cp', ['-R', dataDir, copy]);
    expect(await sql((await start(copy)).url, 'TABLE kept')).toEqual([{ value: 1 }]);
    expect(await readPostmaster(dataDir)).toEqual(running);
    expect(await sql(first.url, 'TABLE kept')).toEqual([{ value: 1 }]);

    await first.close();
    expect(existsSync(socketFolder)).toBe(false);
    expect(readdirSync(dataDir).sort()).toEqual(['postgres', 'postgres.log']);

    // After a reboot, the pid in a left-over postmaster.pid may be any process's.
    const bystander = spawn('sleep', ['600']);
    onTestFinished(() => void bystander.kill());
    writeFileSync(join(dataDir, 'postgres', 'postmaster.pid'), `${bystander.pid}\n`);
    expect(await sql((await start(dataDir)).url, 'TABLE kept')).toEqual([{ value: 1 }]);
    expect(bystander.signalCode).toBeNull();
  });

  it("refuses another major version's cluster, and a path that is no folder", async () => {
    const dataDir = tempFolder();
    const version = join(dataDir, 'postgres', 'PG_VERSION');
    mkdirSync(join(dataDir, 'postgres'));
    writeFileSync(version, '12\n');
    await expect(startEmbedded(dataDir)).rejects.toMatchObject({ code: 'embedded-version-mismatch' });
    await expect(startEmbedded(version)).rejects.toMatchObject({ code: 'data-dir-unusable' });
  });

  it('gives a folder to one of several that start together', async () => {
    const folder = tempFolder();
    const outcomes = await Promise.allSettled([1, 2, 3].map(() => lockFolder(folder)));
    const releases = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? [outcome.value] : []));
    await Promise.all(releases.map((release) => release()));
    expect(releases).toHaveLength(1);
  });
});
