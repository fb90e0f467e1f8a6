import { describe, expect, it } from 'vitest';
import { sql } from '../support/postgres.ts';
import { ADMIN_TOKEN } from '../support/service.ts';
import {
  expectProblem,
  HTM_GUEST,
  ownService,
  powerReport,
  rawConnection,
  sharedService,
  succeeded,
} from './support.ts';

const api = sharedService();

describe('a token', () => {
  it('is shown once, works until it is revoked, and is in no table or log', async () => {
    const made = await api.post('/v1/tokens', { name: 'scheduler', role: 'reader' });
    expect(made.status).toBe(201);
    const { id, token } = made.body;
    expect((await api.as(token).get('/v1/whoami')).body).toEqual({ id, name: 'scheduler', role: 'reader' });
    succeeded(await api.delete(`/v1/tokens/${id}`));
    expectProblem(await api.as(token).get('/v1/whoami'), 401, 'invalid-token');
    expectProblem(await api.as().get(`/v1/whoami?token=${token}`), 401, 'missing-token');

    const { items } = (await api.get('/v1/tokens')).body;
    expect(items).toContainEqual(expect.objectContaining({ id, revokedAt: expect.any(String) }));
    const everything = JSON.stringify([items, api.log, await sql(api.databaseUrl, 'SELECT * FROM changes')]);
    expect(everything).not.toContain(token);
    expect(everything).not.toContain(ADMIN_TOKEN);
  });

  it("has a host if and only if it is an agent's", async () => {
    expectProblem(await api.post('/v1/tokens', { role: 'agent' }), 400, 'invalid-field', 'host');
    expectProblem(
      await api.post('/v1/tokens', { role: 'reader', host: 'p8-01' }),
      400,
      'invalid-field',
      'host',
    );
    expectProblem(await api.delete('/v1/tokens/nothing'), 404, 'token-not-found');
  });

  it('is sent under the Bearer scheme, in any case', async () => {
    const whoami = (authorization: string) => api.as().get('/v1/whoami', { authorization });
    succeeded(await whoami(`bEARER  ${ADMIN_TOKEN}`));
    const refused = await whoami(ADMIN_TOKEN);
    expectProblem(refused, 401, 'missing-token');
    expect(refused.headers.get('www-authenticate')).toMatch(/^Bearer/);
  });

  it('is needed however the path is spelt', async () => {
    expectProblem(await api.as().get('/%761/hosts'), 401, 'missing-token');
    expect((await api.as().send('HEAD', '/v1/hosts')).status).toBe(401);
  });

  it('is checked before the body is read', async () => {
    const upload = rawConnection(api.url, 'POST /v1/hosts/p8-01/reports HTTP/1.1', 'content-length: 1000000');
    expect((await upload.answer()).body.code).toBe('missing-token');
  });

  it('works on another replica at once, and stops there by the revision of its revocation', async () => {
    const replica = await ownService({ DATABASE_URL: api.databaseUrl });
    const { id, token } = (await api.post('/v1/tokens', { role: 'reader' })).body;
    succeeded(await replica.as(token).get('/v1/hosts'));
    const waiting = replica.as(token).get(`/v1/hosts?revision=${api.store.fleet.revision + 1}`);
    succeeded(await api.delete(`/v1/tokens/${id}`));
    expectProblem(await waiting, 401, 'invalid-token');
  });
});

describe('an agent', () => {
  it('writes its own host and the VMs on it, and reads the fleet', async () => {
    const agent = api.as(await api.token('agent', 'own'));
    succeeded(await agent.post('/v1/hosts/own/reports', powerReport('on')));
    succeeded(await agent.put('/v1/vms/guest?host=own', HTM_GUEST));
    succeeded(await agent.get('/v1/vms/guest/destinations/p9-07'));
    succeeded(await agent.delete('/v1/vms/guest?host=own'));
  });

  it('writes nothing else', async () => {
    const agent = api.as(await api.token('agent', 'p9-07'));
    const { revision } = api.store.fleet;
    expectProblem(await agent.post('/v1/hosts/p8-01/reports', 'not even read'), 403, 'wrong-host');
    expectProblem(await agent.put('/v1/vms/new', { host: 'p8-01', spec: {} }), 403, 'wrong-host');
    expectProblem(await agent.put('/v1/vms/db-1', { host: 'p9-07', spec: {} }), 403, 'wrong-host');
    expectProblem(await agent.delete('/v1/vms/db-1'), 403, 'wrong-host');
    expectProblem(await agent.delete('/v1/vms/db-1?host=p8-01'), 403, 'wrong-host');
    expectProblem(await agent.put('/v1/hosts/p9-07/labels', { pool: 'p8' }), 403, 'role-not-allowed');
    expect(api.store.fleet.revision).toBe(revision);
  });
});

describe('rate limits', () => {
  async function askUntilRefused(ask: () => ReturnType<typeof api.get>) {
    for (let round = 0; round < 100; round++) {
      const refusal = (await Promise.all(Array.from({ length: 20 }, ask))).find(
        ({ status }) => status === 429,
      );
      if (refusal) return refusal;
    }
    throw new Error('nothing was refused');
  }

  it('meet a flood of bad tokens, and never a good one from the same address', async () => {
    const own = await ownService();
    const refusal = await askUntilRefused(() => own.as('cm_wrong').get('/v1/hosts'));
    expectProblem(refusal, 429, 'too-many-bad-tokens');
    expect(Number(refusal.headers.get('retry-after'))).toBeGreaterThan(0);
    for (const answer of await Promise.all(Array.from({ length: 150 }, () => own.get('/v1/hosts'))))
      succeeded(answer);
  });

  it('hold each token apart, where that is set', async () => {
    const own = await ownService({ CANMIGRATE_TOKEN_RATE_LIMIT: '2' });
    const other = own.as(await own.token('reader'));
    expectProblem(await askUntilRefused(() => own.get('/v1/hosts')), 429, 'rate-limited');
    succeeded(await other.get('/v1/hosts'));
  });
});
