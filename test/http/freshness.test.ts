import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import pg from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freshDatabase } from '../support/postgres.ts';
import {
  addExampleFleet,
  eventually,
  expectProblem,
  migrationPod,
  ownService,
  powerReport,
  succeeded,
} from './support.ts';

const VERDICT = '/v1/vms/db-1/destinations/p8-02';

/** A way to a fresh database that a test can cut and mend. */
async function breakableDatabase() {
  const { host, port, user, password, database } = new pg.Client(await freshDatabase());
  const sockets = new Set<Socket>();
  let cut = false;
  const relay = createServer((near) => {
    if (cut) return near.destroy();
    const far = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    return near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => void relay.close());
  const credentials = `${user}:${encodeURIComponent(password ?? '')}`;
  return {
    url: `postgresql://${credentials}@127.0.0.1:${(relay.address() as AddressInfo).port}/${database}`,
    cut() {
      cut = true;
      for (const socket of sockets) socket.destroy();
    },
    mend() {
      cut = false;
    },
  };
}

describe('a revision', () => {
  it('is waited for, on any replica, in a query or a body', async () => {
    const writer = await ownService();
    await addExampleFleet(writer);
    const reader = await ownService({ DATABASE_URL: writer.databaseUrl, CANMIGRATE_REVISION_WAIT: '2m' });
    const revision = writer.store.fleet.revision + 1;
    const waiting = [
      reader.get(`${VERDICT}?revision=${revision}`),
      reader.post('/v1/checks', { vm: 'db-1', destination: 'p8-02', revision }),
    ];
    expect((await reader.get(VERDICT)).body.verdict).toBe('compatible');
    await writer.post('/v1/hosts/p8-02/reports', powerReport('off'));
    for (const { body } of await Promise.all(waiting))
      expect(body).toMatchObject({ verdict: 'incompatible', revision });
  });

  it('that does not come is refused after the wait', async () => {
    const api = await ownService({ CANMIGRATE_REVISION_WAIT: '50ms' });
    const answer = await api.get('/v1/hosts?revision=999');
    expectProblem(answer, 503, 'revision-not-reached');
    expect(answer.headers.get('retry-after')).toBe('1');
    expectProblem(await api.get('/v1/hosts?revision=-1'), 400, 'invalid-field', 'revision');
  });
});

describe('while Postgres is away', () => {
  it('writes and history are refused, verdicts go on and say so, and all recovers', async () => {
    const database = await breakableDatabase();
    const api = await ownService({ DATABASE_URL: database.url, CANMIGRATE_DATABASE_GRACE: '1h' });
    await addExampleFleet(api);
    const before = (await api.get(VERDICT)).body;

    database.cut();
    const refused = await api.post('/v1/hosts/p8-02/reports', powerReport('off'));
    expectProblem(refused, 503, 'database-unavailable');
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
    expectProblem(await api.get('/v1/hosts?asOf=2026-01-01'), 503, 'database-unavailable');
    await eventually(async () =>
      expect((await api.get(VERDICT)).body).toEqual({ ...before, possiblyOutOfDate: true }),
    );
    expect((await api.get('/v1/vms/db-1/destinations')).body.possiblyOutOfDate).toBe(true);
    expect((await api.get('/v1/hosts')).headers.get('canmigrate-possibly-out-of-date')).toBe('true');
    expect(succeeded(await api.as().get('/readyz')).possiblyOutOfDate).toBe(true);

    database.mend();
    await eventually(async () => expect((await api.get(VERDICT)).body).toEqual(before));
    await eventually(async () => succeeded(await api.post('/v1/hosts/p8-02/reports', powerReport('off'))));
  });

  it('for longer than the grace, the replica stops answering but stays alive', async () => {
    const database = await breakableDatabase();
    const api = await ownService({ DATABASE_URL: database.url, CANMIGRATE_DATABASE_GRACE: '100ms' });
    await addExampleFleet(api);

    database.cut();
    await eventually(async () => expectProblem(await api.as().get('/readyz'), 503, 'database-unavailable'));
    expectProblem(await api.get(VERDICT), 503, 'database-unavailable');
    succeeded(await api.as().get('/healthz'));
    const filter = (Pod: object) => api.post('/v1/kube/filter', { Pod, NodeNames: ['p8-02'] });
    expectProblem(await filter(migrationPod('shop', 'db')), 503, 'database-unavailable');
    expect(succeeded(await filter({})).NodeNames).toEqual(['p8-02']);
    expect(succeeded(await api.as().get('/metrics'))).not.toContain('canmigrate_database_away_seconds 0\n');

    database.mend();
    await eventually(async () => succeeded(await api.as().get('/readyz')));
  });
});
